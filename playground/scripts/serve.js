// Serves dist/ on loopback: on PORT, or else on the first free port from 8000.
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const host = "127.0.0.1";
const servedir = fileURLToPath(new URL("../dist", import.meta.url));
const wanted = process.env.PORT ? { port: Number(process.env.PORT) } : {};
try {
  const { port } = await (await context({})).serve({ host, servedir, ...wanted });
  console.log(`The playground is at http://${host}:${port}/`);
} catch (error) {
  console.error(`Could not serve the playground: ${error.message}`);
  process.exit(1);
}
