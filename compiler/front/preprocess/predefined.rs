//! The macros that are defined before the first line, as text for the preprocessor to read.

use crate::arch::Machine;
use crate::arch::riscv::Extension;
use crate::front::options::{Dialect, Library, MacroOption, Options, Pic, Standard};
use crate::ir::{Arch, StackProtector};

const SYSY: &str = "\
#define starttime() _sysy_starttime(__LINE__)
#define stoptime() _sysy_stoptime(__LINE__)
";

const LINUX: &str = "\
#define __linux 1
#define __linux__ 1
#define __gnu_linux__ 1
#define __unix 1
#define __unix__ 1
";

pub fn macros(options: &Options) -> Vec<u8> {
    if options.dialect == Dialect::SysY {
        return SYSY.into();
    }
    let machine = &options.machine;
    let (target, extensions) = match machine.arch {
        Arch::Riscv => (include_str!("predefined/riscv.h"), riscv(machine, options.pic)),
        Arch::X86_64 => (include_str!("predefined/x86_64.h"), String::new()),
    };
    let standard = match options.standard {
        Standard::C89 => "#define __GNUC_GNU_INLINE__ 1\n",
        Standard::C99 => "#define __STDC_VERSION__ 199901L\n",
        Standard::C11 => "#define __STDC_VERSION__ 201112L\n",
        Standard::C17 => "#define __STDC_VERSION__ 201710L\n",
        Standard::C23 => "#define __STDC_VERSION__ 202311L\n#define __CHAR8_TYPE__ unsigned char\n",
    };
    let protector = match options.code.stack_protector {
        StackProtector::Off => "",
        StackProtector::Buffers => "#define __SSP__ 1\n",
        StackProtector::All => "#define __SSP_ALL__ 2\n",
        StackProtector::Strong => "#define __SSP_STRONG__ 3\n",
        StackProtector::Explicit => "#define __SSP_EXPLICIT__ 4\n",
    };
    let has_unicode_strings =
        options.standard >= if options.gnu { Standard::C99 } else { Standard::C11 };
    let when = |condition, text| if condition { text } else { "" };
    let parts = [
        include_str!("predefined/common.h"),
        concat!("#define __VERSION__ \"kempe ", env!("CARGO_PKG_VERSION"), "\"\n"),
        match machine.pointer_bits {
            32 => include_str!("predefined/ilp32.h"),
            _ => include_str!("predefined/lp64.h"),
        },
        target,
        &extensions,
        &atomics(machine),
        when(!machine.is_bare_metal, LINUX),
        standard,
        protector,
        when(options.standard > Standard::C89, "#define __GNUC_STDC_INLINE__ 1\n"),
        when(has_unicode_strings, "#define __STDC_UTF_16__ 1\n#define __STDC_UTF_32__ 1\n"),
        when(options.library == Library::Embedded, "#define __STDC_NO_THREADS__ 1\n"),
        when(!options.code.math_errno, "#define __NO_MATH_ERRNO__ 1\n"),
        when(!options.code.trapping_math, "#define __NO_TRAPPING_MATH__ 1\n"),
        when(options.gnu && !machine.is_bare_metal, "#define linux 1\n#define unix 1\n"),
        when(!options.gnu, "#define __STRICT_ANSI__ 1\n"),
        when(!options.signed_char, "#define __CHAR_UNSIGNED__ 1\n"),
        when(options.pic != Pic::Off, "#define __pic__ 2\n#define __PIC__ 2\n"),
        when(options.pic == Pic::Executable, "#define __pie__ 2\n#define __PIE__ 2\n"),
    ];
    parts.concat().into_bytes()
}

/// Which types need no lock for their atomic operations: 2 stands for always, and 1 for sometimes.
fn atomics(machine: &Machine) -> String {
    let word = machine.pointer_size();
    let is_free = |size| machine.features.atomics && size <= machine.register_size();
    #[rustfmt::skip]
    let types = [
        ("BOOL", 1), ("CHAR", 1), ("CHAR8_T", 1), ("CHAR16_T", 2), ("CHAR32_T", 4), ("WCHAR_T", 4),
        ("SHORT", 2), ("INT", 4), ("LONG", word), ("LLONG", 8), ("POINTER", word),
    ];
    let types = types.into_iter().map(|(name, size)| {
        format!("#define __GCC_ATOMIC_{name}_LOCK_FREE {}\n", 1 + u8::from(is_free(size)))
    });
    let sizes = [1, 2, 4, 8].into_iter().filter(|&size| is_free(size));
    let sizes = sizes.map(|size| format!("#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_{size} 1\n"));
    types.chain(sizes).collect()
}

/// The macros of RISC-V's C API. Only the extensions that kempe knows are announced, since code
/// takes any other as leave to use its intrinsics.
fn riscv(machine: &Machine, pic: Pic) -> String {
    let (features, abi, isa) = (&machine.features, &machine.abi, machine.isa());
    let is_low = machine.has_low_addresses && pic == Pic::Off;
    let flags = [
        ("32e", machine.has(Extension::E)),
        ("abi_rve", abi.is_embedded),
        ("atomic", features.atomics),
        ("compressed", machine.has(Extension::C)),
        ("mul", features.multiply),
        ("div", features.divide),
        ("muldiv", features.divide),
        ("fdiv", features.float_bits > 0),
        ("fsqrt", features.float_bits > 0),
        ("float_abi_soft", abi.float_bits == 0),
        ("float_abi_single", abi.float_bits == 32),
        ("float_abi_double", abi.float_bits == 64),
        ("cmodel_medlow", is_low),
        ("cmodel_medany", !is_low),
    ];
    let flags = flags.map(|(name, holds)| (name, u32::from(holds)));
    let widths = [("xlen", machine.register_bits), ("flen", features.float_bits)];
    let versions = isa.versions().map(|(name, major, minor)| (name, (major * 1000 + minor) * 1000));
    let all = flags.into_iter().chain(widths).chain(versions).filter(|&(_, value)| value != 0);
    all.map(|(name, value)| format!("#define __riscv_{name} {value}\n")).collect()
}

/// `-D`, `-U` and `-include` as directives.
pub fn command_line(options: &Options) -> Vec<u8> {
    let mut text = String::new();
    for option in &options.macros {
        let line = match option {
            MacroOption::Define(definition) => {
                let (head, body) = definition.split_once('=').unwrap_or((definition, "1"));
                format!("#define {head} {body}")
            }
            MacroOption::Undefine(name) => format!("#undef {name}"),
        };
        text += line.lines().next().unwrap_or_default();
        // A final backslash must not join two options.
        text += if line.trim_end().ends_with('\\') { "/**/\n" } else { "\n" };
    }
    let mut text = text.into_bytes();
    for path in &options.forced_includes {
        text.extend([b"#include \"", path.as_os_str().as_encoded_bytes(), b"\"\n"].concat());
    }
    text
}
