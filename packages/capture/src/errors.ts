export interface CaptureError {
  readonly kind: 'not-a-capture' | 'newer-format' | 'damaged';
  readonly message: string;
}
