//! gcc's `-O`, `-f` and `-m` flags for the code. Some bear on each other, so they are first
//! gathered, and become options and macros once all are known.

use std::collections::BTreeMap;
use std::ffi::OsStr;

use kempe::{Contraction, Level, Macro, Options, Pic, StackProtector, TlsModel, Visibility};

use super::flags::{Flag, Outcome, add, choose, glued, set, switch, text, toggle};
use super::request::Request;

/// gcc's limit for `-falign-functions`.
const MAX_FUNCTION_ALIGN: u32 = 1 << 16;

/// gcc's byte for `-ftrivial-auto-var-init=pattern`. No pointer that is made of it is valid.
const FILL_PATTERN: u8 = 0xfe;

/// What `-O` asks for, besides a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Nothing,
    Debugging,
    Speed,
    Size,
    FastMath,
}

/// `None` stands for a flag that was not given.
#[derive(Clone, Debug, Default)]
pub struct Features {
    pub goal: Option<Goal>,
    /// `-std=iso9899:199409`.
    pub is_c94: bool,
    /// gcc's number for the size of the offset table: 1 for `-fpic`, and 2 for `-fPIC`.
    pic_level: Option<u8>,
    freestanding: bool,
    /// Each flag whose `-fno-` form is in force, and the passes that it stands for.
    skipped: BTreeMap<&'static str, &'static [&'static str]>,
    unwind_tables: Option<bool>,
    asynchronous_unwind_tables: Option<bool>,
    exceptions: bool,
    math_errno: Option<bool>,
    trapping_math: Option<bool>,
    signed_zeros: Option<bool>,
    finite_math: Option<bool>,
    unsafe_math: Option<bool>,
    contraction: Option<Contraction>,
}

/// A flag whose `-fno-` form skips some passes.
macro_rules! skips {
    ($name:literal, $help:literal, $passes:expr) => {
        toggle($name, $help, |it, on| match on {
            true => _ = it.features.skipped.remove($name),
            false => _ = it.features.skipped.insert($name, $passes),
        })
    };
}

const INLINING: &[&str] = &["inline", "inline-recursion"];

#[rustfmt::skip]
pub const FLAGS: &[Flag] = &[
    glued("-O", "0|1|2|s", "The optimization level; the default is 2, and s is 2 with less code", level),
    toggle("-fPIC", "Make code that a shared library can hold", |it, on| pic(it, on, Pic::Library, 2)),
    toggle("-fpic", "", |it, on| pic(it, on, Pic::Library, 1)),
    toggle("-fPIE", "Make code that any executable can hold; the default", |it, on| pic(it, on, Pic::Executable, 2)),
    toggle("-fpie", "", |it, on| pic(it, on, Pic::Executable, 1)),
    switch("-fno-pic", "Make code for an executable with a fixed address", |it| pic(it, false, Pic::Off, 0)),
    glued("-fvisibility=", "default|protected|hidden|internal", "The visibility of definitions that state none", visibility),
    toggle("-fno-semantic-interposition", "Assume that what replaces a shared library's function does the same", |it, on| it.options.code.semantic_interposition = on),
    toggle("-fno-plt", "Call other components through the global offset table", |it, on| it.options.code.plt = on),
    glued("-ftls-model=", "global-dynamic|local-dynamic|initial-exec|local-exec", "The model of thread-local variables that state none", tls_model),
    toggle("-fcommon", "Let several objects define a variable that has no initializer", |it, on| it.options.code.common = on),

    toggle("-fstack-protector", "Guard the frames that hold character buffers", |it, on| protect(it, on, StackProtector::Buffers)),
    toggle("-fstack-protector-strong", "Also those with any array, or a local whose address is taken", |it, on| protect(it, on, StackProtector::Strong)),
    toggle("-fstack-protector-all", "Guard all frames", |it, on| protect(it, on, StackProtector::All)),
    toggle("-fstack-protector-explicit", "Guard only functions with the attribute stack_protect", |it, on| protect(it, on, StackProtector::Explicit)),
    glued("-ftrivial-auto-var-init=", "zero|pattern|uninitialized", "What fills the locals that have no initializer", fill_locals),
    toggle("-fno-omit-frame-pointer", "Keep a chain of frame pointers", |it, omits| it.options.code.frame_pointer = !omits),

    toggle("-fwrapv", "Let signed overflow wrap", |it, on| it.options.wrapv = on),
    toggle("-fstrict-overflow", "", |it, on| it.options.wrapv = !on),
    toggle("-fno-strict-aliasing", "Let pointers of any two types alias", |it, on| it.options.strict_aliasing = on),
    toggle("-fno-delete-null-pointer-checks", "Let an object lie at address zero", |it, on| it.options.code.null_is_invalid = on),
    toggle("-fsigned-char", "Make plain char signed", |it, on| it.options.signed_char = Some(on)),
    toggle("-funsigned-char", "Make plain char unsigned", |it, on| it.options.signed_char = Some(!on)),
    toggle("-fno-builtin", "Assume nothing of functions that have the C library's names", |it, on| it.options.builtins = on),
    glued("-fno-builtin-", "NAME", "Assume nothing of the function NAME", |it, name| add(&mut it.options.no_builtins, text(name)?)),
    toggle("-ffreestanding", "As -fno-builtin, and make __STDC_HOSTED__ zero", |it, on| hosted(it, !on)),
    toggle("-fhosted", "", hosted),

    toggle("-fno-math-errno", "Let mathematical functions leave errno alone", |it, on| it.features.math_errno = Some(on)),
    toggle("-fno-trapping-math", "Assume that nothing tests the floating-point exception flags", |it, on| it.features.trapping_math = Some(on)),
    toggle("-ffast-math", "Both of these, -ffp-contract=fast, sums of floats in any order, and reciprocals", fast_math),
    glued("-ffp-contract=", "off|on|fast", "Fuse a product with a sum: never, which is the default, within an expression, or anywhere", contraction),
    toggle("-funsafe-math-optimizations", "", unsafe_math),
    toggle("-ffinite-math-only", "", |it, on| it.features.finite_math = Some(on)),
    toggle("-fsigned-zeros", "", |it, on| it.features.signed_zeros = Some(on)),

    toggle("-mstrict-align", "Never access memory at a misaligned address", |it, on| it.options.code.strict_align = Some(on)),
    glued("-mcmodel=", "medany|medlow", "Whether RISC-V code finds symbols relative to itself, or near address zero", code_model),
    toggle("-mno-relax", "Keep the linker from shortening calls and addresses", |it, on| it.options.code.relax = on),
    toggle("-msave-restore", "Save registers by calling shared routines, as -Os does", |it, on| it.options.code.save_restore = Some(on)),
    glued("-msmall-data-limit=", "N", "On bare metal, reach variables of up to N bytes from gp", small_data_limit),
    toggle("-fno-jump-tables", "Compile each switch to comparisons", |it, on| it.options.code.jump_tables = on),
    glued("-falign-functions=", "N", "Start each function at a multiple of N", function_align),
    toggle("-falign-functions", "", |it, _| it.options.code.function_align = 1),
    toggle("-ffunction-sections", "Give each function a section of its own", |it, on| it.options.code.function_sections = on),
    toggle("-fdata-sections", "Give each variable a section of its own", |it, on| it.options.code.data_sections = on),
    toggle("-fno-zero-initialized-in-bss", "Keep variables that are all zeros out of .bss", |it, on| it.options.code.zeros_in_bss = on),
    toggle("-fno-asynchronous-unwind-tables", "Write no .eh_frame", |it, on| it.features.asynchronous_unwind_tables = Some(on)),
    toggle("-funwind-tables", "", |it, on| it.features.unwind_tables = Some(on)),
    toggle("-fexceptions", "", |it, on| it.features.exceptions = on),

    skips!("-fno-inline", "Inline only what is always_inline", INLINING),
    skips!("-fno-inline-functions", "", INLINING),
    skips!("-fno-inline-small-functions", "", INLINING),
    skips!("-fno-inline-functions-called-once", "", INLINING),
    skips!("-fno-optimize-sibling-calls", "Turn no call into a jump", &["tail-calls", "tail-recursion"]),
    skips!("-fno-tree-loop-distribute-patterns", "Turn no loop into a call of memset or memcpy", &["bulk-memory"]),
    skips!("-fno-unroll-loops", "", &["unroll"]),
    skips!("-fno-unswitch-loops", "", &["unswitch"]),
    skips!("-fno-schedule-insns", "", &["schedule"]),
    skips!("-fno-schedule-insns2", "", &["reschedule"]),
    skips!("-fno-peel-loops", "", &["unroll-fully"]),
    skips!("-fno-tree-dse", "", &["dead-stores"]),
    skips!("-fno-tree-tail-merge", "", &["merge-tails"]),
    skips!("-fno-ipa-cp", "", &["arguments"]),
    skips!("-fno-ipa-sra", "", &["arguments"]),
    skips!("-fno-ipa-ra", "", &["clobbers"]),
];

impl Features {
    pub fn apply(&self, options: &mut Options) {
        let is_fast = self.goal == Some(Goal::FastMath);
        options.code.math_errno = self.math_errno.unwrap_or(!is_fast);
        options.code.trapping_math = self.trapping_math.unwrap_or(!is_fast);
        let is_unsafe = self.unsafe_math.unwrap_or(is_fast);
        options.code.unsafe_math =
            is_unsafe && !options.code.trapping_math && !self.signed_zeros.unwrap_or(!is_fast);
        let by_default = if is_unsafe { Contraction::Fast } else { Contraction::Off };
        options.code.contraction = self.contraction.unwrap_or(by_default);

        // The psABI of x86-64 asks for asynchronous tables, whatever is said of the others.
        let by_default = options.target.processor() == "x86_64"
            || self.unwind_tables.is_none() && !options.target.is_bare_metal();
        options.code.unwind_tables = self.asynchronous_unwind_tables.unwrap_or(by_default)
            || self.unwind_tables == Some(true)
            || self.exceptions;

        if options.target.is_bare_metal() && self.pic_level.is_none() {
            options.pic = Pic::Off;
        }

        options.code.optimize_size = self.goal == Some(Goal::Size);
        let skipped = self.skipped.values().copied().flatten();
        options.disabled_passes.extend(skipped.map(|&pass| pass.to_owned()));

        // `-D` and `-U` come later, so that they prevail.
        options.macros.splice(..0, self.macros(options));
    }

    /// Without `-O`, headers read as they do for gcc, though kempe optimizes.
    pub fn claims_to_optimize(&self) -> bool {
        self.goal.is_some_and(|goal| goal != Goal::Nothing)
    }

    /// The macros that tell which flags were given, whatever kempe makes of those.
    fn macros(&self, options: &Options) -> Vec<Macro> {
        let is_fast = self.goal == Some(Goal::FastMath);
        let errno = options.code.math_errno;
        let signed_zeros = self.signed_zeros.unwrap_or(!is_fast);
        let is_finite = self.finite_math.unwrap_or(is_fast);
        let is_unsafe = self.unsafe_math.unwrap_or(is_fast);
        let is_associative = options.code.unsafe_math;
        let inlines = self.claims_to_optimize() && !self.skipped.contains_key("-fno-inline");
        let pic = self.pic_level.filter(|_| options.pic != Pic::Off);
        let pie = pic.filter(|_| options.pic == Pic::Executable);
        let [pic, pie] = [pic, pie].map(|level| level.map(|it| if it == 1 { "1" } else { "2" }));

        let changes = [
            (self.claims_to_optimize(), "__OPTIMIZE__", Some("1")),
            (self.goal == Some(Goal::Size), "__OPTIMIZE_SIZE__", Some("1")),
            (inlines, "__NO_INLINE__", None),
            (self.freestanding, "__STDC_HOSTED__", Some("0")),
            (self.is_c94, "__STDC_VERSION__", Some("199409L")),
            (!signed_zeros, "__NO_SIGNED_ZEROS__", Some("1")),
            (is_finite, "__FINITE_MATH_ONLY__", Some("1")),
            (is_unsafe, "__RECIPROCAL_MATH__", Some("1")),
            (is_associative, "__ASSOCIATIVE_MATH__", Some("1")),
            (is_associative && is_finite && !errno, "__FAST_MATH__", Some("1")),
            (self.pic_level.is_some(), "__pic__", pic),
            (self.pic_level.is_some(), "__PIC__", pic),
            (self.pic_level.is_some(), "__pie__", pie),
            (self.pic_level.is_some(), "__PIE__", pie),
        ];
        let mut macros = Vec::new();
        for (_, name, body) in changes.into_iter().filter(|&(applies, ..)| applies) {
            macros.push(Macro::Undefine(name.to_owned()));
            macros.extend(body.map(|body| Macro::Define(format!("{name}={body}"))));
        }
        macros
    }
}

fn level(request: &mut Request, value: &OsStr) -> Outcome {
    let (level, goal) = match &*text(value)? {
        "0" => (Level::O0, Goal::Nothing),
        "g" => (Level::O0, Goal::Debugging),
        "" | "1" => (Level::O1, Goal::Speed),
        "2" | "3" | "4" | "5" | "6" | "7" | "8" | "9" => (Level::O2, Goal::Speed),
        "s" | "z" => (Level::O2, Goal::Size),
        "fast" => (Level::O2, Goal::FastMath),
        _ => return Err("the levels are 0, 1, 2 and s".to_owned()),
    };
    (request.options.level, request.features.goal) = (level, Some(goal));
    Ok(())
}

fn pic(request: &mut Request, on: bool, kind: Pic, level: u8) {
    request.options.pic = if on { kind } else { Pic::Off };
    request.features.pic_level = Some(level);
}

fn visibility(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [
        ("default", Visibility::Default),
        ("protected", Visibility::Protected),
        ("hidden", Visibility::Hidden),
        ("internal", Visibility::Internal),
    ];
    set(&mut request.options.code.visibility, choose(value, &choices)?)
}

fn code_model(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [("medany", false), ("medlow", true), ("medium", false), ("small", false)];
    set(&mut request.options.code.low_addresses, Some(choose(value, &choices)?))
}

fn small_data_limit(request: &mut Request, value: &OsStr) -> Outcome {
    let limit = text(value)?.parse().map_err(|_| "expected a number of bytes")?;
    set(&mut request.options.code.small_data_limit, limit)
}

fn tls_model(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [
        ("global-dynamic", TlsModel::GlobalDynamic),
        ("local-dynamic", TlsModel::LocalDynamic),
        ("initial-exec", TlsModel::InitialExec),
        ("local-exec", TlsModel::LocalExec),
    ];
    set(&mut request.options.code.tls_model, choose(value, &choices)?)
}

fn protect(request: &mut Request, on: bool, kind: StackProtector) {
    request.options.code.stack_protector = if on { kind } else { StackProtector::Off };
}

fn fill_locals(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [("zero", Some(0)), ("pattern", Some(FILL_PATTERN)), ("uninitialized", None)];
    set(&mut request.options.code.fill_locals, choose(value, &choices)?)
}

fn hosted(request: &mut Request, on: bool) {
    (request.features.freestanding, request.options.builtins) = (!on, on);
}

fn fast_math(request: &mut Request, on: bool) {
    unsafe_math(request, on);
    (request.features.math_errno, request.features.finite_math) = (Some(!on), Some(on));
}

fn contraction(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [("off", Contraction::Off), ("on", Contraction::On), ("fast", Contraction::Fast)];
    set(&mut request.features.contraction, Some(choose(value, &choices)?))
}

fn unsafe_math(request: &mut Request, on: bool) {
    let features = &mut request.features;
    features.unsafe_math = Some(on);
    (features.trapping_math, features.signed_zeros) = (Some(!on), Some(!on));
}

/// In `N:M`, the rest only permits skipping the alignment where it needs much padding.
fn function_align(request: &mut Request, value: &OsStr) -> Outcome {
    let numbers: Result<Vec<u32>, _> = text(value)?.split(':').map(str::parse).collect();
    match numbers.as_deref() {
        Ok(&[align @ ..=MAX_FUNCTION_ALIGN, ..]) => {
            set(&mut request.options.code.function_align, align.next_power_of_two())
        }
        _ => Err(format!("expected a number up to {MAX_FUNCTION_ALIGN}")),
    }
}
