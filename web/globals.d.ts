/** The URL of the packed kernels, which `marume publish` puts in place of this name. */
declare const MARUME_KERNELS: string;
