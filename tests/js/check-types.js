// Checks the JSDoc types of all modules but the unchecked ones.
import { spawnSync } from "node:child_process";

import { errorsThatCount } from "./type-errors.js";

const tsc = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "--pretty", "false"], { encoding: "utf8" });
if (tsc.status !== 0 && (tsc.stderr || !tsc.stdout)) throw new Error(`tsc did not finish: ${tsc.error ?? tsc.stderr}`);

const errors = errorsThatCount(tsc.stdout);
for (const error of errors) console.error(error);
process.exitCode = errors.length ? 1 : 0;
