/** A reason not to start that its message explains, so no stack is printed. */
export class StartError extends Error {}
