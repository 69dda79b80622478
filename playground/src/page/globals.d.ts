/** The worker's bundle, which the build puts here. */
declare const WORKER_SOURCE: string;

interface Window {
  /** Only some browsers have it. */
  showSaveFilePicker?(options: { suggestedName: string }): Promise<FileSystemFileHandle>;
}
