// The build makes this module from the folder view/.
export interface Page {
  readonly script: string;
  readonly style: string;
}

export const FLOW_PAGE: Page;
export const LIST_PAGE: Page;
