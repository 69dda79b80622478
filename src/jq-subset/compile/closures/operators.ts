import type { Operand } from "../../run/frame.ts";
import { add, addOwning, divide, multiply, remainder, subtract } from "../../value/operations/arithmetic.ts";
import { compare, equals } from "../../value/operations/compare.ts";
import type { Operator } from "../ir.ts";

/** jq evaluates the right operand first. Each case is a closure of its own, so that V8 can inline its operation. */
export function operation(operator: Operator, left: Operand, right: Operand): Operand {
  switch (operator) {
    case "+":
      return (input, frame) => {
        const b = right(input, frame);
        return add(left(input, frame), b);
      };
    case "+owning":
      return (input, frame) => {
        const b = right(input, frame);
        return addOwning(left(input, frame), b);
      };
    case "==":
    case "!=": {
      const wanted = operator === "==";
      return (input, frame) => {
        const b = right(input, frame);
        return equals(left(input, frame), b) === wanted;
      };
    }
    case "<":
    case ">=": {
      const wanted = operator === "<";
      return (input, frame) => {
        const b = right(input, frame);
        return compare(left(input, frame), b) < 0 === wanted;
      };
    }
    case ">":
    case "<=": {
      const wanted = operator === ">";
      return (input, frame) => {
        const b = right(input, frame);
        return compare(left(input, frame), b) > 0 === wanted;
      };
    }
    default: {
      const calculate = { "-": subtract, "*": multiply, "/": divide, "%": remainder }[operator];
      return (input, frame) => {
        const b = right(input, frame);
        return calculate(left(input, frame), b);
      };
    }
  }
}
