/** AssemblyScript's integer, for the files that are compiled both into the kernel and as TypeScript. */
type i32 = number;
