/** The most bytes that one `gunzip` gives, unless the host sets another limit. */
export const DEFAULT_GUNZIP_LIMIT = 64 * 2 ** 20;
