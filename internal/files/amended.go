package files

// Amended begins a comment in the config.yaml of a sweep's run that was resumed with another budget or tolerance.
// The flags that changed follow it. The command writes it, and a sweep refuses a run that has it.
const Amended = "# resumed apart from its comparison, with "
