import type { AssignmentOperator, BinaryOperator } from "./ast.ts";

export type Operator = BinaryOperator | AssignmentOperator;

/*
 * How tightly each form binds, loosest first. `as`, `def` and `label` stand outside this order: they start where an
 * item of a comma list may, and reach as far right as they can.
 */
export const PIPE = 1;
export const COMMA_LEVEL = 2;
export const ALTERNATIVE = 3;
export const ASSIGNMENT = 4;
const OR = 5;
const AND = 6;
const COMPARISON = 7;
const SUM = 8;
const PRODUCT = 9;
/** `-` and `try`. */
export const PREFIX = 10;
/** Whatever an index or a `?` can follow. */
export const POSTFIX = 11;

const PRECEDENCE: Readonly<Record<Operator, number>> = {
  "//": ALTERNATIVE,
  "=": ASSIGNMENT,
  "|=": ASSIGNMENT,
  "+=": ASSIGNMENT,
  "-=": ASSIGNMENT,
  "*=": ASSIGNMENT,
  "/=": ASSIGNMENT,
  "%=": ASSIGNMENT,
  "//=": ASSIGNMENT,
  or: OR,
  and: AND,
  "==": COMPARISON,
  "!=": COMPARISON,
  "<": COMPARISON,
  "<=": COMPARISON,
  ">": COMPARISON,
  ">=": COMPARISON,
  "+": SUM,
  "-": SUM,
  "*": PRODUCT,
  "/": PRODUCT,
  "%": PRODUCT,
};

export function isOperator(text: string): text is Operator {
  return Object.hasOwn(PRECEDENCE, text);
}

export function isAssignment(operator: Operator): operator is AssignmentOperator {
  return PRECEDENCE[operator] === ASSIGNMENT;
}

export function precedenceOf(operator: Operator): number {
  return PRECEDENCE[operator];
}

/** The loosest form that needs no parentheses on an operator's left. Comparisons and assignments do not chain. */
export function loosestOnLeft(precedence: number): number {
  return precedence <= ASSIGNMENT || precedence === COMPARISON ? precedence + 1 : precedence;
}

/** The same on its right. Only `//` groups that way. */
export function loosestOnRight(precedence: number): number {
  return precedence === ALTERNATIVE ? precedence : precedence + 1;
}
