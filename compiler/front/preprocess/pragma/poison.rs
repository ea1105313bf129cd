//! `#pragma GCC poison`. A poisoned name is bound as a macro, so that other names cost no test.

use crate::front::lex::Lexeme;
use crate::front::preprocess::builtin::Builtin;
use crate::front::preprocess::macros::{Body, Form};
use crate::front::preprocess::state::{Preprocessor, Result, error};

impl Preprocessor<'_> {
    pub(super) fn poison(&mut self, names: &[Lexeme]) -> Result<()> {
        self.pragmas.any_poisoned = true;
        for &token in names {
            let Some(name) = token.name() else { return self.unexpected(token, "a name") };
            let form = Form::Builtin(Builtin::Poisoned);
            self.macros.define(name, token.span, self.frame.header, form);
        }
        Ok(())
    }

    /// The name stands for itself where a macro from before the pragma has brought it in.
    pub fn use_poisoned(&self, mut name: Lexeme) -> Result<Lexeme> {
        let file = &self.frame.file;
        let place = name.span.start.wrapping_sub(file.base) as usize
            ..name.span.end.wrapping_sub(file.base) as usize;
        if file.text.get(place) == Some(name.spelling(&self.names)) {
            self.refuse_poisoned(name)?;
        }
        name.flags.painted = true;
        Ok(name)
    }

    pub fn refuse_poisoned(&self, token: Lexeme) -> Result<()> {
        let id = token.name().and_then(|name| self.macros.get(name));
        match id.map(|id| self.macros.definitions[id].form) {
            Some(Form::Builtin(Builtin::Poisoned)) => {
                error(token.span, format!("`{}` is poisoned", token.text(&self.names)))
            }
            _ => Ok(()),
        }
    }

    pub fn refuse_poisoned_in(&mut self, body: Body) {
        if self.pragmas.any_poisoned
            && let items = &self.macros.items[body.items()]
            && let Err(error) = items.iter().try_for_each(|it| self.refuse_poisoned(it.lexeme))
        {
            self.report(*error);
        }
    }
}
