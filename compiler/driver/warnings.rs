//! Applies the `-W` flags and `#pragma GCC diagnostic`. The front end reports every warning, and
//! here some are dropped and some become errors.
//!
//! A build that gcc passes must pass. So `-Werror` reaches a warning only where gcc would give it
//! too, or where the user has asked for it by name.

use rustc_hash::FxHashMap;

use super::Options;
use crate::front::Standard;
use crate::source::{Diagnostic, Severity, SourceMap, Treatment};

/// When a warning is shown, and whether gcc gives it then.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Always,
    /// When a flag asks for it.
    OnRequest,
    /// Always, but gcc waits for a flag.
    Eagerly,
}

#[derive(Clone, Copy)]
struct Warning {
    name: &'static str,
    shown: Shown,
    /// The narrow group that holds it, or the flag that gcc gives it under. This beats `groups`.
    family: Option<&'static str>,
    groups: &'static [&'static str],
    /// gcc lacks it, or gives it in other places.
    own: bool,
}

impl Warning {
    /// The table lists only those that differ from one that gcc gives without a flag.
    fn named(name: &'static str, standard: Standard) -> Self {
        use Shown::*;
        let since_c99 = if standard == Standard::C89 { Eagerly } else { Always };
        let (shown, family, groups): (_, _, &[&str]) = match name {
            "address"
            | "array-bounds"
            | "format"
            | "logical-not-parentheses"
            | "misleading-indentation"
            | "parentheses"
            | "sizeof-pointer-div"
            | "sizeof-pointer-memaccess" => (OnRequest, None, &["all"]),
            "alloc-size" | "empty-body" | "sign-compare" => (OnRequest, None, &["extra"]),
            "dangling-else" => (OnRequest, Some("parentheses"), &["all"]),
            "format-extra-args" => (OnRequest, Some("format"), &["all"]),
            "extra-tokens" => (Always, Some("endif-labels"), &[]),
            "ignored-pragmas" => (Always, Some("unknown-pragmas"), &[]),
            "implicit-function-declaration" | "implicit-int" => {
                (since_c99, Some("implicit"), &["all"])
            }
            "macro-redefined" => (Always, Some("builtin-macro-redefined"), &[]),
            "maybe-uninitialized" => (OnRequest, Some("uninitialized"), &["all", "extra"]),
            "pedantic" => (Eagerly, None, &[]),
            "pointer-arith" => (Eagerly, None, &["pedantic"]),
            "pointer-sign" => (Eagerly, None, &["all", "pedantic"]),
            "return-mismatch" => (since_c99, Some("return-type"), &["all"]),
            "return-type" | "unknown-pragmas" => (OnRequest, None, &["all"]),
            "uninitialized" => (OnRequest, None, &["all", "extra"]),
            _ if name.starts_with("unused-") => (OnRequest, Some("unused"), &["all"]),
            _ => (Always, None, &[]),
        };
        let own = matches!(
            name,
            "array-bounds"
                | "div-by-zero"
                | "ignored-pragmas"
                | "maybe-uninitialized"
                | "pragma-messages"
                | "unused-assignment"
        );
        Warning { name, shown, family, groups, own }
    }

    /// What the most specific of the flags in `said` says.
    fn look_up(&self, said: &FxHashMap<&str, bool>) -> Option<bool> {
        let of = |name| said.get(name).copied();
        let of_groups = || self.groups.iter().copied().filter_map(of).max();
        // gcc's `-Wunused` holds nothing of ours, but `-Wno-unused` asks for quiet.
        let of_family = self.family.and_then(of).filter(|&on| !on || self.joins_family());
        // Taking a group away does not remove what needs no flag.
        of(self.name)
            .or(of_family)
            .or(of_groups().filter(|&on| on || self.shown == Shown::OnRequest))
    }

    fn joins_family(&self) -> bool {
        self.name != "unused-assignment"
    }

    /// Whether a pragma that gives `flag` this treatment speaks of the warning.
    fn answers_to(&self, flag: &str, treatment: Treatment) -> bool {
        let is_family =
            self.family == Some(flag) && (treatment == Treatment::Ignored || self.joins_family());
        flag == self.name || is_family || self.groups.contains(&flag)
    }
}

pub struct Policy<'a> {
    standard: Standard,
    silent: bool,
    all_are_errors: bool,
    /// What was last said of each warning and group.
    enabled: FxHashMap<&'a str, bool>,
    is_error: FxHashMap<&'a str, bool>,
}

impl<'a> Policy<'a> {
    pub fn new(options: &'a Options) -> Self {
        let mut policy = Policy {
            standard: options.standard,
            silent: options.no_warnings,
            all_are_errors: false,
            enabled: FxHashMap::default(),
            is_error: FxHashMap::default(),
        };
        for flag in &options.warnings {
            let (on, flag) = flag.strip_prefix("no-").map_or((true, &**flag), |rest| (false, rest));
            if let Some(name) = flag.strip_prefix("error=").or(flag.strip_prefix("error-")) {
                policy.is_error.insert(name, on);
                policy.enabled.extend(on.then_some((name, true)));
                continue;
            }
            match flag {
                "error" => policy.all_are_errors = on,
                // A bare `-W` is the old name.
                "" => _ = policy.enabled.insert("extra", on),
                // Every level of a warning but zero is the warning.
                flag => {
                    let (name, level) = flag.split_once('=').unwrap_or((flag, ""));
                    policy.enabled.insert(name, on && level != "0");
                }
            }
        }
        policy
    }

    /// Whether the flags show the warning.
    pub fn shows(&self, name: &'static str) -> bool {
        !self.silent && self.by_flags(Warning::named(name, self.standard)) != Treatment::Ignored
    }

    /// `None` if the diagnostic is not to be shown.
    pub fn apply(&self, sources: &SourceMap, mut diagnostic: Diagnostic) -> Option<Diagnostic> {
        let Some(name) = diagnostic.warning_name else { return Some(diagnostic) };
        if self.silent {
            return None;
        }
        let mut warning = Warning::named(name, self.standard);
        warning.own |= diagnostic.doubtful;
        let by_pragmas = sources.warnings.verdicts(diagnostic.span, |flag, treatment| {
            let is_spared = warning.own && flag != name;
            let most = if is_spared { Treatment::Warning } else { Treatment::Error };
            warning.answers_to(flag, treatment).then_some(treatment.min(most))
        });
        let by_flags = self.by_flags(warning);
        let mildest = by_pragmas.into_iter().map(|it| it.unwrap_or(by_flags)).min();
        diagnostic.severity = match mildest.unwrap_or(by_flags) {
            Treatment::Ignored => return None,
            Treatment::Warning => Severity::Warning,
            Treatment::Error => Severity::Error,
        };
        Some(diagnostic)
    }

    fn by_flags(&self, warning: Warning) -> Treatment {
        let asked = warning.look_up(&self.enabled);
        if !asked.unwrap_or(warning.shown != Shown::OnRequest) {
            return Treatment::Ignored;
        }
        let is_named = self.enabled.contains_key(warning.name);
        let gcc_gives_it = !warning.own && (warning.shown == Shown::Always || asked.is_some());
        let is_error = warning.look_up(&self.is_error).unwrap_or(self.all_are_errors);
        if is_error && (is_named || gcc_gives_it) { Treatment::Error } else { Treatment::Warning }
    }
}
