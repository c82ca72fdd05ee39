import type { Attachment } from '@phasewire/core';
import { loadWsdl } from '@phasewire/wsdl';

export interface FileRelayOperations {
  sendFile: { input: { fileName: string; imageData: Attachment }; output: boolean };
}

export const FileRelay = await loadWsdl<FileRelayOperations>(new URL('../relay.wsdl', import.meta.url));
