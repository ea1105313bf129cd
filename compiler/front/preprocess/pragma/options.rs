//! The pragmas that set a compiler's options for a part of a file. Most of what they can say
//! bears only on speed, or allows what kempe does not do. The rest draws a warning.

use crate::front::lex::Lexeme;
use crate::front::preprocess::state::Preprocessor;
use crate::source::{Diagnostic, Span};

impl Preprocessor<'_> {
    pub(super) fn optimize_pragma(&mut self, operands: &[Lexeme], span: Span) {
        for option in self.listed_options(operands) {
            let name = option.strip_prefix("-f").unwrap_or(&option);
            self.pragmas.forbids_contraction |= name == "fp-contract=off";
            if self.changes_meaning(name) {
                let message = format!("`{name}` is ignored in `#pragma GCC optimize`");
                self.warn(Diagnostic::warning("ignored-pragmas", span, message));
            }
        }
    }

    /// Whether a program could tell the `-f` option from those in force.
    fn changes_meaning(&self, option: &str) -> bool {
        match option.split_once('=').map_or(option, |(name, _)| name) {
            "wrapv" | "no-strict-overflow" => !self.options.wrapv,
            "no-strict-aliasing" => self.options.strict_aliasing,
            "no-builtin" | "no-tree-loop-distribute-patterns" => self.options.builtins,
            "no-fast-math" | "no-associative-math" | "no-unsafe-math-optimizations" => {
                self.options.code.unsafe_math
            }
            "trapv"
            | "wrapv-pointer"
            | "no-delete-null-pointer-checks"
            | "rounding-math"
            | "signaling-nans"
            | "single-precision-constant"
            | "pack-struct"
            | "short-enums"
            | "short-wchar"
            | "exceptions"
            | "non-call-exceptions"
            | "no-omit-frame-pointer"
            | "no-optimize-sibling-calls"
            | "no-jump-tables"
            | "stack-clash-protection"
            | "trivial-auto-var-init" => true,
            name => name.starts_with("stack-protector"),
        }
    }

    /// More instructions may go unused, but none can be taken away.
    pub(super) fn target_pragma(&mut self, operands: &[Lexeme], span: Span) {
        for option in self.listed_options(operands) {
            if matches!(&*option, "general-regs-only" | "no-sse" | "no-sse2" | "fpmath=387") {
                let message = format!("`{option}` is ignored in `#pragma GCC target`");
                self.warn(Diagnostic::warning("ignored-pragmas", span, message));
            }
        }
    }

    fn listed_options(&mut self, operands: &[Lexeme]) -> Vec<String> {
        let operands = self.expanded(operands);
        let lists = self.strings(&operands);
        lists.iter().flat_map(|list| list.split(',')).map(|it| it.trim().to_owned()).collect()
    }

    pub(super) fn standard_pragma(&mut self, tokens: &[Lexeme], span: Span) {
        let word = |index| tokens.get(index).map_or(&[][..], |t: &Lexeme| t.spelling(&self.names));
        match (word(1), word(2)) {
            (b"FENV_ACCESS", b"ON") => {
                let reason = "the optimizer assumes rounding to nearest";
                self.not_obeyed(tokens, span, reason);
            }
            (b"FENV_ROUND", b"FE_DYNAMIC" | b"FE_TONEAREST") => {}
            (b"FENV_ROUND", _) => self.not_obeyed(tokens, span, "the rounding mode is not set"),
            (b"FLOAT_CONST_DECIMAL64", b"ON") => {
                self.not_obeyed(tokens, span, "there are no decimal floats");
            }
            (b"FP_CONTRACT", b"OFF") => self.pragmas.forbids_contraction = true,
            // Contraction is only ever allowed, and complex arithmetic always has its full range.
            (
                b"FP_CONTRACT" | b"CX_LIMITED_RANGE" | b"FENV_ACCESS" | b"FLOAT_CONST_DECIMAL64",
                b"ON" | b"OFF" | b"DEFAULT",
            ) => {}
            _ => self.unknown_pragma(tokens, span),
        }
    }
}
