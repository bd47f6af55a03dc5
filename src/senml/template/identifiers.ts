export { identifierProblem, toIdentifier } from '../../codegen/c/c-text.js';
