//! gcc's flags that cannot change what a correct program does. They are accepted, and do nothing.

const NAMES: &str = "-pipe -m64 -msse -msse2 -mfpmath=sse -mrelax -mno-relax -mred-zone \
    -mcmodel=small -mcmodel=medany -mcmodel=medlow -mno-strict-align -mno-save-restore \
    -momit-leaf-frame-pointer -mno-omit-leaf-frame-pointer -Wa,--noexecstack \
    -fno-common -fno-trapv -fno-short-enums -fno-gnu89-inline -fno-rounding-math \
    -fbuiltin -fhosted -fstrict-overflow -no-canonical-prefixes";

const PREFIXES: &str = "-mtune= -Wa,-march= --param= -fvisibility= -ffp-contract= \
    -fexcess-precision= -fmessage-length= -frandom-seed= -ferror-limit=";

/// Each may follow `-f` or `-fno-`.
const FEATURES: &str = "plt semantic-interposition function-sections data-sections ident \
    omit-frame-pointer exceptions unwind-tables asynchronous-unwind-tables stack-clash-protection \
    stack-check fast-math math-errno trapping-math finite-math-only unsafe-math-optimizations \
    signed-zeros delete-null-pointer-checks optimize-sibling-calls jump-tables merge-constants \
    merge-all-constants expensive-optimizations strength-reduce gcse peel-loops fat-lto-objects \
    use-linker-plugin var-tracking var-tracking-assignments zero-initialized-in-bss \
    working-directory pch-preprocess show-column record-gcc-switches verbose-asm";

/// Each may follow `-f` or `-fno-`, and be followed by anything.
const FEATURE_FAMILIES: &str = "stack-protector cf-protection lto inline unroll align- tree- \
    schedule- reorder- ipa- diagnostics- vectorize slp-vectorize";

pub fn is_harmless(flag: &str) -> bool {
    let is_in = |list: &str, word: &str| list.split(' ').any(|entry| entry == word);
    let starts_in = |list: &str, word: &str| list.split(' ').any(|entry| word.starts_with(entry));
    let feature = flag.strip_prefix("-fno-").or(flag.strip_prefix("-f"));
    is_in(NAMES, flag)
        || starts_in(PREFIXES, flag)
        || feature.is_some_and(|name| is_in(FEATURES, name) || starts_in(FEATURE_FAMILIES, name))
}
