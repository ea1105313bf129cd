//! What is known of the C and SysY libraries without a declaration.

use super::types::Ty;
use crate::ir::{Callbacks, Purity};

/// A function that may become instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expansion {
    Abs,
    FloatAbs,
    CopySign,
    Sqrt,
    RealPart,
    ImaginaryPart,
    Conjugate,
    MemCopy,
    MemMove,
    MemSet,
    Print,
    StringLength,
}

#[derive(Clone, Copy, Debug)]
pub struct LibraryFunction {
    /// The result and then the parameters, a letter each: `v`oid, `i`nt, `l`ong, `u`nsigned long,
    /// `q` and `Q` for the two long longs, `j` for intmax_t, si`z`e_t, `f`loat, `d`ouble,
    /// `p`ointer to void, `s`tring, `I` and `F` for pointers to int and float. `P` and `S`
    /// point to const, and a final `.` is an ellipsis.
    pub signature: &'static str,
    /// The type that `d` stands for. `c` is its complex type.
    pub real: Ty,
    pub purity: Purity,
    pub callbacks: Callbacks,
    pub no_return: bool,
    pub expansion: Option<Expansion>,
}

const fn function(signature: &'static str, purity: Purity) -> LibraryFunction {
    LibraryFunction {
        signature,
        real: Ty::DOUBLE,
        purity,
        callbacks: Callbacks::None,
        no_return: false,
        expansion: None,
    }
}

/// The variant of `function` that the last letter of `name` asks for.
fn suffixed(name: &str, function: LibraryFunction) -> LibraryFunction {
    match name.as_bytes().last() {
        Some(b'f') => LibraryFunction { real: Ty::FLOAT, ..function },
        Some(b'l') => LibraryFunction { real: Ty::LONG_DOUBLE, ..function },
        _ => function,
    }
}

pub fn c_function(name: &str) -> Option<LibraryFunction> {
    use Expansion::*;
    let leaf = |signature| function(signature, Purity::Unknown);
    // It may allocate memory, or use a stream.
    let hooked = |signature| LibraryFunction { callbacks: Callbacks::Hooks, ..leaf(signature) };
    let reads = |signature| function(signature, Purity::ReadOnly);
    let constant = |signature| function(signature, Purity::Const);
    let ends = |signature| LibraryFunction {
        no_return: true,
        callbacks: Callbacks::Any,
        ..leaf(signature)
    };
    let expands = |expansion, base| LibraryFunction { expansion: Some(expansion), ..base };
    Some(match name {
        "abort" => ends("v"),
        "exit" | "_Exit" | "quick_exit" => ends("vi"),
        "abs" => expands(Abs, constant("ii")),
        "labs" => expands(Abs, constant("ll")),
        "llabs" => expands(Abs, constant("qq")),
        "malloc" => hooked("pz"),
        "calloc" | "aligned_alloc" => hooked("pzz"),
        "realloc" => hooked("ppz"),
        "free" => hooked("vp"),
        "atoi" => leaf("iS"),
        "atol" => leaf("lS"),
        "atoll" => leaf("qS"),
        "atof" => leaf("dS"),
        "strtol" => leaf("lSpi"),
        "strtoll" => leaf("qSpi"),
        "strtoul" => leaf("uSpi"),
        "strtoull" => leaf("QSpi"),
        "strtod" => leaf("dSp"),
        "strtof" => leaf("fSp"),
        "rand" => leaf("i"),
        "clock" => leaf("l"),
        "time" => leaf("jp"),

        "memcpy" => expands(MemCopy, leaf("ppPz")),
        "memmove" => expands(MemMove, leaf("ppPz")),
        "memset" => expands(MemSet, leaf("ppiz")),
        "memcmp" => reads("iPPz"),
        "memchr" => reads("pPiz"),
        "strlen" => expands(StringLength, reads("zS")),
        "strcmp" | "strcoll" => reads("iSS"),
        "strncmp" => reads("iSSz"),
        "strchr" | "strrchr" => reads("sSi"),
        "strstr" | "strpbrk" => reads("sSS"),
        "strspn" | "strcspn" => reads("zSS"),
        "strcpy" | "strcat" => leaf("ssS"),
        "strncpy" | "strncat" => leaf("ssSz"),
        "isalnum" | "isalpha" | "isblank" | "iscntrl" | "isdigit" | "isgraph" | "islower"
        | "isprint" | "ispunct" | "isspace" | "isupper" | "isxdigit" | "tolower" | "toupper" => {
            reads("ii")
        }

        "printf" => expands(Print, hooked("iS.")),
        "scanf" => hooked("iS."),
        "fprintf" | "fscanf" => hooked("ipS."),
        "sprintf" => hooked("isS."),
        "sscanf" => hooked("iSS."),
        "snprintf" => hooked("iszS."),
        "vprintf" => hooked("iSp"),
        "vfprintf" => hooked("ipSp"),
        "vsprintf" => hooked("isSp"),
        "vsnprintf" => hooked("iszSp"),
        "puts" => hooked("iS"),
        "getchar" => hooked("i"),
        "putchar" => hooked("ii"),
        "fputs" => hooked("iSp"),
        "fputc" | "putc" | "ungetc" => hooked("iip"),
        "fgetc" | "getc" | "fflush" => hooked("ip"),
        "fgets" => hooked("ssip"),
        "fread" => hooked("zpzzp"),
        "fwrite" => hooked("zPzzp"),

        "fabs" => expands(FloatAbs, constant("dd")),
        "fabsf" => expands(FloatAbs, constant("ff")),
        "copysign" => expands(CopySign, constant("ddd")),
        "copysignf" => expands(CopySign, constant("fff")),
        "fabsl" => suffixed(name, expands(FloatAbs, constant("dd"))),
        "copysignl" => suffixed(name, expands(CopySign, constant("ddd"))),
        "creal" => expands(RealPart, constant("dc")),
        "crealf" | "creall" => suffixed(name, expands(RealPart, constant("dc"))),
        "cimag" | "cimagf" | "cimagl" => suffixed(name, expands(ImaginaryPart, constant("dc"))),
        "conj" | "conjf" | "conjl" => suffixed(name, expands(Conjugate, constant("cc"))),
        "sqrt" => expands(Sqrt, leaf("dd")),
        "sqrtf" => expands(Sqrt, leaf("ff")),
        "floor" | "ceil" | "trunc" | "round" => constant("dd"),
        "floorf" | "ceilf" | "truncf" | "roundf" => constant("ff"),
        "fmin" | "fmax" => constant("ddd"),
        "fminf" | "fmaxf" => constant("fff"),
        // These may set `errno`, or read the rounding mode.
        "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "sinh" | "cosh" | "tanh" | "exp"
        | "exp2" | "expm1" | "log" | "log2" | "log10" | "log1p" | "cbrt" | "rint" | "nearbyint" => {
            leaf("dd")
        }
        "sinf" | "cosf" | "tanf" | "asinf" | "acosf" | "atanf" | "sinhf" | "coshf" | "tanhf"
        | "expf" | "exp2f" | "logf" | "log2f" | "log10f" | "cbrtf" | "rintf" => leaf("ff"),
        "pow" | "atan2" | "fmod" | "hypot" => leaf("ddd"),
        "powf" | "atan2f" | "fmodf" | "hypotf" => leaf("fff"),
        "fma" => leaf("dddd"),
        "lround" | "lrint" => leaf("ld"),
        "llround" | "llrint" => leaf("qd"),
        "ldexp" | "scalbn" => leaf("ddi"),
        "frexp" => leaf("ddI"),
        "modf" => leaf("ddp"),
        _ => return None,
    })
}

/// The function behind `__builtin_` and `name`. Of those that only the prefix makes known, nothing is
/// assumed but the type.
pub fn prefixed_function(name: &str) -> Option<LibraryFunction> {
    let unknown = |signature| LibraryFunction {
        callbacks: Callbacks::Any,
        ..function(signature, Purity::Unknown)
    };
    c_function(name)
        .or_else(|| other_signature(name).or_else(|| mathematical_signature(name)).map(unknown))
        .or_else(|| {
            Some(suffixed(name, unknown(mathematical_signature(name.strip_suffix(['f', 'l'])?)?)))
        })
}

fn other_signature(name: &str) -> Option<&'static str> {
    Some(match name {
        "_exit" => "vi",
        "imaxabs" => "jj",
        "isascii" | "toascii" => "ii",
        "posix_memalign" => "ipzz",
        "__clear_cache" => "vpp",
        "bcmp" => "iPPz",
        "bcopy" => "vPpz",
        "bzero" => "vpz",
        "mempcpy" => "ppPz",
        "index" | "rindex" => "sSi",
        "stpcpy" => "ssS",
        "stpncpy" => "ssSz",
        "strcasecmp" => "iSS",
        "strncasecmp" => "iSSz",
        "strdup" => "sS",
        "strndup" => "sSz",
        "strnlen" => "zSz",
        "vscanf" => "iSp",
        "vfscanf" => "ipSp",
        "vsscanf" => "iSSp",

        // These take the size of their destination too, and a level of checking if they format.
        "__memcpy_chk" | "__memmove_chk" | "__mempcpy_chk" => "ppPzz",
        "__memset_chk" => "ppizz",
        "__strcpy_chk" | "__stpcpy_chk" | "__strcat_chk" => "ssSz",
        "__strncpy_chk" | "__stpncpy_chk" | "__strncat_chk" => "ssSzz",
        "__sprintf_chk" => "isizS.",
        "__snprintf_chk" => "iszizS.",
        "__vsprintf_chk" => "isizSp",
        "__vsnprintf_chk" => "iszizSp",
        "__printf_chk" => "iiS.",
        "__fprintf_chk" => "ipiS.",
        "__vprintf_chk" => "iiSp",
        "__vfprintf_chk" => "ipiSp",
        _ => return None,
    })
}

/// By the name of the variant for `double`.
fn mathematical_signature(name: &str) -> Option<&'static str> {
    Some(match name {
        "acos" | "acosh" | "asin" | "asinh" | "atan" | "atanh" | "cbrt" | "ceil" | "cos"
        | "cosh" | "erf" | "erfc" | "exp" | "exp10" | "exp2" | "expm1" | "floor" | "lgamma"
        | "log" | "log10" | "log1p" | "log2" | "logb" | "nearbyint" | "rint" | "round" | "sin"
        | "sinh" | "sqrt" | "tan" | "tanh" | "tgamma" | "trunc" => "dd",
        "atan2" | "fdim" | "fmax" | "fmin" | "fmod" | "hypot" | "nextafter" | "pow"
        | "remainder" => "ddd",
        "fma" => "dddd",
        "ilogb" => "id",
        "lround" | "lrint" => "ld",
        "llround" | "llrint" => "qd",
        "ldexp" | "scalbn" => "ddi",
        "scalbln" => "ddl",
        "frexp" => "ddI",
        "modf" => "ddp",
        "remquo" => "dddI",
        "cabs" | "carg" => "dc",
        "cacos" | "cacosh" | "casin" | "casinh" | "catan" | "catanh" | "ccos" | "ccosh"
        | "cexp" | "clog" | "cproj" | "csin" | "csinh" | "csqrt" | "ctan" | "ctanh" => "cc",
        "cpow" => "ccc",
        _ => return None,
    })
}

pub fn sysy_function(name: &str) -> Option<LibraryFunction> {
    let signature = match name {
        "getint" | "getch" => "i",
        "getfloat" => "f",
        "getarray" => "iI",
        "getfarray" => "iF",
        "putint" | "putch" | "_sysy_starttime" | "_sysy_stoptime" => "vi",
        "putfloat" => "vf",
        "putarray" => "viI",
        "putfarray" => "viF",
        "putf" => "vS.",
        _ => return None,
    };
    Some(function(signature, Purity::Unknown))
}

/// Headers leave the attribute off these, since compilers know them by name.
pub fn returns_twice(name: &str) -> bool {
    matches!(
        name.trim_start_matches('_'),
        "setjmp" | "sigsetjmp" | "vfork" | "getcontext" | "savectx"
    )
}
