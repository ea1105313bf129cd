//! Applies the `-W` flags. The front end reports every warning, and here some are dropped.

use rustc_hash::FxHashMap;

use super::Options;
use crate::source::{Diagnostic, Severity, Span};

/// The warnings that are off until `-Wall` or their own flag asks for them.
const ALL: &[&str] = &[
    "maybe-uninitialized",
    "return-type",
    "uninitialized",
    "unused-assignment",
    "unused-but-set-variable",
    "unused-function",
    "unused-variable",
];

/// Warnings of what gcc passes in silence. They are shown, but a build that is clean
/// under gcc's plain `-Werror` must not fail on them.
const EXTENSIONS: &[&str] = &["pedantic", "pointer-arith", "pointer-sign", "unused-assignment"];

#[derive(Default)]
pub struct Policy<'a> {
    silent: bool,
    all: bool,
    all_are_errors: bool,
    /// What was said of single warnings, which beats what was said of all.
    enabled: FxHashMap<&'a str, bool>,
    is_error: FxHashMap<&'a str, bool>,
}

impl<'a> Policy<'a> {
    pub fn new(options: &'a Options) -> Self {
        let mut policy = Policy { silent: options.no_warnings, ..Policy::default() };
        for flag in &options.warnings {
            let (on, flag) = flag.strip_prefix("no-").map_or((true, &**flag), |rest| (false, rest));
            if let Some(name) = flag.strip_prefix("error=").or(flag.strip_prefix("error-")) {
                policy.is_error.insert(name, on);
                policy.enabled.extend(on.then_some((name, true)));
                continue;
            }
            match flag {
                "all" => policy.all = on,
                "error" => policy.all_are_errors = on,
                name => _ = policy.enabled.insert(name, on),
            }
        }
        policy
    }

    pub fn shows(&self, name: &'static str) -> bool {
        self.apply(Diagnostic::warning(name, Span::NONE, "")).is_some()
    }

    /// `None` if the diagnostic is not to be shown.
    pub fn apply(&self, mut diagnostic: Diagnostic) -> Option<Diagnostic> {
        let Some(name) = diagnostic.warning_name else { return Some(diagnostic) };
        // `-Wunused` stands for every warning that starts so.
        let family = if name.starts_with("unused-") { "unused" } else { name };
        let ask = |said: &FxHashMap<&str, bool>| said.get(name).or(said.get(family)).copied();
        if self.silent || !ask(&self.enabled).unwrap_or(self.all || !ALL.contains(&name)) {
            return None;
        }
        let counts = !EXTENSIONS.contains(&name) || ask(&self.enabled) == Some(true);
        if ask(&self.is_error).unwrap_or(self.all_are_errors && counts) {
            diagnostic.severity = Severity::Error;
        }
        Some(diagnostic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn severity(flags: &[&str], name: &'static str) -> Option<Severity> {
        let warnings = flags.iter().map(|&flag| flag.to_owned()).collect();
        let options = Options { warnings, ..Options::default() };
        Policy::new(&options).apply(Diagnostic::warning(name, Span::NONE, "")).map(|it| it.severity)
    }

    #[test]
    fn the_most_specific_flag_decides() {
        let (warning, error) = (Some(Severity::Warning), Some(Severity::Error));
        assert_eq!(severity(&[], "overflow"), warning);
        assert_eq!(severity(&["error"], "unused-function"), None);
        assert_eq!(severity(&["error"], "pointer-arith"), warning);
        assert_eq!(severity(&["error", "pointer-arith"], "pointer-arith"), error);
        assert_eq!(severity(&["all", "error"], "unused-function"), error);
        assert_eq!(severity(&["no-unused-function", "all"], "unused-function"), None);
        assert_eq!(severity(&["all", "no-unused"], "unused-function"), None);
        assert_eq!(severity(&["error=unused-function"], "unused-function"), error);
        assert_eq!(severity(&["no-error=overflow", "error"], "overflow"), warning);
        assert_eq!(severity(&["error", "no-error"], "overflow"), warning);
    }
}
