//! The macros that are defined before the first line, as text for the preprocessor to read.

use crate::front::options::{Dialect, Library, MacroOption, Options, Pic, Standard};
use crate::ir::{Arch, StackProtector};
use std::os::unix::ffi::OsStrExt;

const SYSY: &str = "\
#define starttime() _sysy_starttime(__LINE__)
#define stoptime() _sysy_stoptime(__LINE__)
";

pub fn macros(options: &Options) -> Vec<u8> {
    if options.dialect == Dialect::SysY {
        return SYSY.into();
    }
    let target = match options.machine.arch {
        Arch::Riscv64 => include_str!("predefined/riscv64.h"),
        Arch::X86_64 => include_str!("predefined/x86_64.h"),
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
        target,
        standard,
        protector,
        when(options.standard > Standard::C89, "#define __GNUC_STDC_INLINE__ 1\n"),
        when(has_unicode_strings, "#define __STDC_UTF_16__ 1\n#define __STDC_UTF_32__ 1\n"),
        when(options.library == Library::Embedded, "#define __STDC_NO_THREADS__ 1\n"),
        when(!options.code.math_errno, "#define __NO_MATH_ERRNO__ 1\n"),
        when(!options.code.trapping_math, "#define __NO_TRAPPING_MATH__ 1\n"),
        when(options.gnu, "#define linux 1\n#define unix 1\n"),
        when(!options.gnu, "#define __STRICT_ANSI__ 1\n"),
        when(!options.signed_char, "#define __CHAR_UNSIGNED__ 1\n"),
        when(options.pic != Pic::Off, "#define __pic__ 2\n#define __PIC__ 2\n"),
        when(options.pic == Pic::Executable, "#define __pie__ 2\n#define __PIE__ 2\n"),
    ];
    parts.concat().into_bytes()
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
        text.extend([b"#include \"", path.as_os_str().as_bytes(), b"\"\n"].concat());
    }
    text
}
