// Writes the manual's tables from the schemas: npx tsx scripts/reference.ts
import { writeFileSync } from "node:fs";
import { generatedPages } from "./reference/tables.js";

for (const { file, text } of generatedPages()) writeFileSync(file, text);
