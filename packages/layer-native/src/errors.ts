/** Why a step failed. `message` names the cause and, where there is one, the fix. */
export interface LayerError {
  readonly kind:
    | 'unsupported-platform'
    | 'missing-library'
    | 'missing-tool'
    | 'build-failed'
    | 'file-system'
    | 'bad-setting';
  readonly message: string;
}

export function fileSystemError(action: string, cause: unknown): LayerError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return { kind: 'file-system', message: `Cannot ${action}: ${reason}` };
}
