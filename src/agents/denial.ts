export { denialIn } from "../process/sandbox/denial.js";
