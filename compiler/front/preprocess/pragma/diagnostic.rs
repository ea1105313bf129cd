//! `#pragma GCC diagnostic`. This records which settings hold for which text, and the driver
//! applies them once all warnings are known.

use crate::front::lex::Lexeme;
use crate::front::preprocess::state::Preprocessor;
use crate::source::{Diagnostic, RegionId, Settings, Span, Treatment};

#[derive(Default)]
pub struct WarningState {
    current: Settings,
    pushed: Vec<Settings>,
    /// Absent before the first pragma.
    open: Option<OpenRegion>,
}

/// The text that is being read. Until it is closed, it reaches to the end of its file.
struct OpenRegion {
    id: RegionId,
    start: u32,
    /// How many tokens of a macro's arguments were still to be read when it began.
    unread: usize,
}

impl Preprocessor<'_> {
    pub(super) fn diagnostic_pragma(&mut self, tokens: &[Lexeme], span: Span) {
        let flag = self.strings(tokens).pop().unwrap_or_default();
        let WarningState { current, pushed, .. } = &mut self.pragmas.warnings;
        let treatment = match tokens.get(2).map_or(&[][..], |it| it.spelling(&self.names)) {
            b"push" => return pushed.push(*current),
            b"pop" => {
                // Without a `push`, the command line's settings come back.
                *current = pushed.pop().unwrap_or_default();
                return self.switch_settings(span);
            }
            b"ignored" => Treatment::Ignored,
            b"warning" => Treatment::Warning,
            b"error" => Treatment::Error,
            // It concerns only attributes in a vendor's namespace, which have no syntax here.
            b"ignored_attributes" => return,
            _ => return self.malformed(span, "`push`, `pop`, `ignored`, `warning` or `error`"),
        };
        let name = match flag.strip_prefix("-W") {
            Some("") => "extra",
            Some(name) => name,
            None if flag == "-pedantic" => "pedantic",
            None => return self.malformed(span, "a warning's flag, as `\"-WNAME\"`"),
        };
        *current = self.sources.warnings.add_setting(*current, name, treatment);
        self.switch_settings(span);
    }

    /// Keeps the settings in force when reading has moved to another file.
    pub fn carry_warning_settings(&mut self) {
        let Some(open) = &self.pragmas.warnings.open else { return };
        if let Some(includer) = self.includers.last()
            && let resumes = includer.file.base + includer.lexer.at as u32
            && (includer.file.base..resumes).contains(&open.start)
        {
            self.sources.warnings.end_region(open.id, resumes);
        }
        self.open_region(self.frame.file.base + self.frame.lexer.at as u32, 0);
    }

    fn malformed(&mut self, span: Span, expected: &str) {
        // Under `-E` the compiler proper will say so.
        if self.printer.is_none() {
            let message = format!("`#pragma GCC diagnostic` needs {expected}");
            self.warn(Diagnostic::warning("pragmas", span, message));
        }
    }

    /// Puts the current settings in force after the pragma at `span`.
    ///
    /// Inside a macro's replacement, what comes next is not the text after the invocation. It is
    /// arguments, which keep their places, and the macro's own tokens, which have that of its name.
    fn switch_settings(&mut self, span: Span) {
        self.charge(self.expansion.pending.len(), span);
        let (control, state) = (&self.sources.warnings, &self.pragmas.warnings);
        let resumes = self.frame.file.base + self.frame.lexer.at as u32;
        let waiting = self.expansion.pending.iter().map(|token| token.span.start);
        let (arguments, mut names): (Vec<_>, Vec<_>) = waiting.partition(|&at| at > span.start);
        names.dedup();
        for name in names {
            control.add_region(name..name + 1, state.current);
        }
        let start = arguments.iter().copied().fold(resumes, u32::min);
        if let Some(open) = &state.open {
            let is_read_again = start <= open.start && arguments.len() < open.unread;
            control.end_region(open.id, if is_read_again { resumes } else { start });
        }
        self.open_region(start, arguments.len());
    }

    fn open_region(&mut self, start: u32, unread: usize) {
        let (file, state) = (&self.frame.file, &mut self.pragmas.warnings);
        let end = file.base + file.text.len() as u32;
        let id = self.sources.warnings.add_region(start..end, state.current);
        state.open = Some(OpenRegion { id, start, unread });
    }
}
