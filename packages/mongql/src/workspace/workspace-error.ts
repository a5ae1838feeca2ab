/** A fault in the user's workspace. Its message is all that they need, so no stack is shown. */
export class WorkspaceError extends Error {
  override readonly name: string = 'WorkspaceError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
