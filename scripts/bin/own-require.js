// Stands for node:module, which loads the whole ES module loader. A CommonJS bundle has its own `require` already.
export const createRequire = () => (name) => require(name);
