//! The arguments of the attributes that say where an entity lives, or what becomes of it.

use super::{Parser, Result};
use crate::front::attributes::{Attributes, Flag, Placement};
use crate::front::names::Name;
use crate::front::token::Punct;
use crate::ir::TlsModel;

impl Parser<'_> {
    pub(super) fn placement(&mut self, which: Placement, found: &mut Attributes) -> Result<()> {
        match which {
            Placement::Alias => found.target = self.symbol_argument()?,
            Placement::Ifunc => {
                found.set(Flag::Ifunc);
                found.target = self.symbol_argument()?;
            }
            Placement::WeakRef => {
                found.set(Flag::WeakRef);
                found.set(Flag::Weak);
                if self.is(Punct::LeftParen) {
                    found.target = self.symbol_argument()?;
                }
            }
            Placement::Cleanup => found.cleanup = Some(self.parenthesized(Self::expect_name)?.0),
            Placement::Section => {
                let is_valid = |text: &str| !text.is_empty() && !text.contains(char::is_control);
                let name = self.text_argument("the name of a section", is_valid)?;
                found.section = Some(self.check.program.names.intern(&name));
            }
            Placement::Symver => {
                let mut lines = self.text_argument("`NAME@VERSION`", |text| text.contains('@'))?;
                if let Some(earlier) = found.versions {
                    lines = format!("{}\n{lines}", self.check.text(earlier));
                }
                found.versions = Some(self.check.program.names.intern(&lines));
            }
            Placement::TlsModel => {
                let wanted = "`global-dynamic`, `local-dynamic`, `initial-exec` or `local-exec`";
                let name = self.text_argument(wanted, |text| tls_model(text).is_some())?;
                found.tls_model = tls_model(&name);
            }
        }
        Ok(())
    }

    fn symbol_argument(&mut self) -> Result<Option<Name>> {
        let string = self.parenthesized(Self::string)?;
        Ok(self.check.asm_label(string))
    }

    fn text_argument(&mut self, wanted: &str, is_valid: fn(&str) -> bool) -> Result<String> {
        let string = self.parenthesized(Self::string)?;
        let text = self.check.string_text(string);
        if !is_valid(&text) {
            self.check.error(self.check.span_of(string), format!("expected {wanted}"));
        }
        Ok(text)
    }
}

fn tls_model(name: &str) -> Option<TlsModel> {
    Some(match name {
        "global-dynamic" => TlsModel::GlobalDynamic,
        "local-dynamic" => TlsModel::LocalDynamic,
        "initial-exec" => TlsModel::InitialExec,
        "local-exec" => TlsModel::LocalExec,
        _ => return None,
    })
}
