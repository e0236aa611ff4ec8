// The bundler puts the generated program in this file's place.
import type { FlowDefinition } from "../runtime/index.js";

declare const definition: FlowDefinition;
export default definition;
