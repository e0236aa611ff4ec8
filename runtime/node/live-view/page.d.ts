// The build makes this module from the folder view/.
export const SCRIPT: string;
export const STYLE: string;
