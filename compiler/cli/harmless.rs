//! gcc's flags that are accepted, and do nothing.
//!
//! Most cannot be observed, except as speed or size. Those that could be are *unmet*, and get a
//! note. In the lists, a final `*` stands for any ending.

use kempe::Macro;

use super::request::{Command, Request, Stage};

/// `-fNAME` stands for `-fno-NAME` too, and likewise with `-m`.
const UNOBSERVABLE: &[&str] = &[
    // They tune or allow an optimization.
    "--param=* -flto* -ffat-lto-objects -fuse-linker-plugin -finline* -funroll* -falign-* \
     -ftree-* -fschedule-* -freorder-* -fipa-* -fvectorize* -fslp-vectorize* -fgcse \
     -fexpensive-optimizations -fstrength-reduce -fmerge-constants -fmerge-all-constants \
     -fvar-tracking -fvar-tracking-assignments -momit-leaf-frame-pointer \
     -fstrict-flex-arrays*",
    // Each operation is rounded to its own type, which every value of this allows.
    "-fexcess-precision=*",
    // They steer what kempe does not have: random names, precompiled headers, a `.comment`.
    "-frandom-seed=* -fpch-preprocess -fident",
    // They only lay out messages for people.
    "-fdiagnostics-* -fmessage-length=* -fshow-column",
];

/// These ask for what kempe does anyway. Their opposites are refused.
const DEFAULTS: &str = "-pipe -no-canonical-prefixes -m64 -msse -msse2 -mfpmath=sse -mred-zone \
    -mno-save-restore -fno-trapv -fno-short-enums \
    -fno-gnu89-inline -fno-rounding-math";

/// Something that gcc can do, and kempe does not.
struct Lack {
    asks: &'static str,
    /// These take the request back.
    cancels: &'static str,
    reason: &'static str,
}

const fn lack(asks: &'static str, cancels: &'static str, reason: &'static str) -> Lack {
    Lack { asks, cancels, reason }
}

#[rustfmt::skip]
const LACKS: &[Lack] = &[
    lack("-fstack-clash-protection", "-fno-stack-clash-protection", "kempe adds no stack probes"),
    lack("-fstack-check*", "-fno-stack-check -fstack-check=no", "kempe adds no stack probes"),
    lack("-fcf-protection*", "-fcf-protection=none -fno-cf-protection*", "kempe marks no branch targets"),
    lack("--param=ssp-buffer-size=*", "--param=ssp-buffer-size=8", "a buffer has at least eight bytes; -fstack-protector-strong guards all arrays"),
    lack("-mstack-protector-guard*", "", "the guard is where the target's C library keeps it"),
    lack("-mshstk", "-mno-shstk", "kempe has no builtins for the shadow stack"),
    lack("-fzero-call-used-regs=*", "-fzero-call-used-regs=skip", "kempe clears no registers on return"),
    lack("-fzero-init-padding-bits=*", "-fzero-init-padding-bits=standard", "kempe promises only the zeros that C does"),
    lack("-fharden-compares", "-fno-harden-compares", "kempe repeats no comparisons"),
    lack("-fharden-conditional-branches", "-fno-harden-conditional-branches", "kempe repeats no comparisons"),
    lack("-fharden-control-flow-redundancy", "-fno-harden-control-flow-redundancy", "kempe records no paths"),
    lack("-fhardened", "-fno-hardened", "give the flags that it stands for one by one"),
    lack("-mindirect-branch=* -mretpoline", "-mindirect-branch=keep -mno-retpoline", "kempe makes no thunks for branches"),
    lack("-mindirect-branch-register", "-mno-indirect-branch-register", "kempe may branch through memory"),
    lack("-mfunction-return=*", "-mfunction-return=keep", "kempe makes no thunks for returns"),
    lack("-mharden-sls=*", "-mharden-sls=none", "kempe adds no barriers to speculation"),
    lack("-mspeculative-load-hardening", "-mno-speculative-load-hardening", "kempe adds no barriers to speculation"),
    lack("-fexceptions", "-fno-exceptions", "no cleanup runs while the stack is unwound"),
    lack("-frecord-gcc-switches", "-fno-record-gcc-switches", "kempe records no flags"),
    lack("-grecord-gcc-switches", "-gno-record-gcc-switches", "kempe records no flags"),
    lack("-fverbose-asm", "-fno-verbose-asm", "kempe's assembly has one form"),
    lack("-fworking-directory", "-fno-working-directory", "no line marker names the working folder"),
    lack("-fdiagnostics-format=*", "-fdiagnostics-format=text", "diagnostics are always text"),
    lack("-fdiagnostics-parseable-fixits -fdiagnostics-generate-patch", "", "kempe suggests no edits"),
    lack("-gdwarf-2 -gdwarf-3 -gdwarf-4", "-gdwarf-5 -g0", "the version of DWARF is 5"),
    lack("-g3 -ggdb3", "-g0 -g1 -g2", "debug information holds no macros"),
    lack("-gz", "-g0", "debug information is not compressed"),
    lack("-I-", "", "-iquote does its job"),
];

/// The flag in force for each of `LACKS`.
#[derive(Clone, Debug, Default)]
pub struct Unmet([Option<String>; LACKS.len()]);

impl Unmet {
    /// Says whether `flag` asks for something that kempe lacks, or takes that back.
    pub fn record(&mut self, flag: &str) -> bool {
        let mut is_known = false;
        for (lack, asked) in LACKS.iter().zip(&mut self.0) {
            if is_in(lack.cancels, flag) {
                (*asked, is_known) = (None, true);
            } else if is_in(lack.asks, flag) {
                (*asked, is_known) = (Some(flag.to_owned()), true);
            }
        }
        is_known
    }
}

pub fn is_harmless(flag: &str) -> bool {
    let positive = super::flags::polarity(flag).0.concat();
    is_in(DEFAULTS, flag) || UNOBSERVABLE.iter().any(|list| is_in(list, &positive))
}

/// A line for each flag that is not fully obeyed.
pub fn notes(request: &Request) -> String {
    let mut unmet = Vec::new();
    let has_sources = request.command == Command::Test || request.sources().next().is_some();
    if has_sources && request.stage > Stage::Check {
        let asked = LACKS.iter().zip(&request.unmet.0);
        unmet.extend(asked.filter_map(|(lack, flag)| Some((flag.as_deref()?, lack.reason))));
        unmet.extend(fortifies(request).then_some(("-D_FORTIFY_SOURCE", "kempe checks no sizes")));
    }
    unmet.iter().map(|(flag, why)| format!("note: `{flag}` is not obeyed: {why}\n")).collect()
}

fn fortifies(request: &Request) -> bool {
    let level = request.options.macros.iter().rev().find_map(|option| match option {
        Macro::Define(definition) => definition.strip_prefix("_FORTIFY_SOURCE"),
        Macro::Undefine(name) if name == "_FORTIFY_SOURCE" => Some("=0"),
        _ => None,
    });
    request.features.claims_to_optimize() && matches!(level, Some("" | "=1" | "=2" | "=3"))
}

fn is_in(list: &str, flag: &str) -> bool {
    let fits =
        |entry: &str| entry.strip_suffix('*').map_or(entry == flag, |it| flag.starts_with(it));
    list.split(' ').any(fits)
}
