//! From text to the checked program.
//!
//! A unit of ordinary size is preprocessed and then parsed. In a large one the two work side by
//! side, each with its own table of names, and the tokens pass in batches. Only the unit decides
//! which way it goes, so the result does not depend on the number of threads.

use std::sync::{Arc, mpsc};

use super::names::{Additions, Name, Names, Progress};
use super::preprocess::{Preprocessed, Stream};
use super::token::{Token, TokenKind, ends_unit};
use super::tree::Program;
use super::{FEATURES, Options, has_error, parse};
use crate::index::IndexVec;
use crate::ir::Observer;
use crate::source::{Diagnostic, SourceFile, SourceMap, Span};
use crate::threads;

/// The output is `None` after an error.
pub fn read(
    sources: &SourceMap,
    file: &Arc<SourceFile>,
    options: &Options,
    observer: &Observer,
) -> Preprocessed<Option<Program>> {
    let (mut stream, mut tokens) = observer.run("preprocess", &file.name, || {
        let mut stream = Stream::new(sources, file, options, FEATURES);
        let tokens = stream.batch();
        (stream, tokens)
    });
    let parse = |names, next_batch: &mut parse::Feed| {
        observer.run("parse", &file.name, || parse::parse(names, next_batch, sources, options))
    };
    if ends_unit(&tokens) {
        let unit = stream.finish();
        return conclude(unit, |names| parse(names, &mut |_| std::mem::take(&mut tokens)));
    }

    let (sender, receiver) = mpsc::channel();
    let produce = move || {
        let mut progress = Progress::default();
        loop {
            let (is_last, additions) = (ends_unit(&tokens), stream.names().since(&mut progress));
            // A parser that has given up takes no more, but the preprocessor's errors come first.
            sender.send(Batch { tokens, additions }).ok();
            if is_last {
                return stream.finish();
            }
            tokens = stream.batch();
        }
    };
    let consume = move || {
        let mut renamed = IndexVec::new();
        parse(Names::new(options), &mut |names| match receiver.recv() {
            Ok(batch) => batch.adopt(names, &mut renamed),
            // The preprocessor has panicked, which `join` passes on.
            Err(_) => vec![Token { kind: TokenKind::End, span: Span::NONE }],
        })
    };
    // With one thread, `join` runs the first to its end before it starts the second.
    let (unit, parsed) = threads::widened(2, options.threads, || {
        rayon::join(|| observer.run("preprocess", &file.name, produce), consume)
    });
    conclude(unit, |_| parsed)
}

/// What the parser says counts only if the preprocessor found no error.
fn conclude(
    Preprocessed { output: names, mut diagnostics, dependencies, forbids_contraction }: Preprocessed<Names>,
    parse: impl FnOnce(Names) -> (Program, Vec<Diagnostic>),
) -> Preprocessed<Option<Program>> {
    let program = (!has_error(&diagnostics)).then(|| {
        let (program, found) = parse(names);
        diagnostics.extend(found);
        program
    });
    Preprocessed {
        output: program.filter(|_| !has_error(&diagnostics)),
        diagnostics,
        dependencies,
        forbids_contraction,
    }
}

struct Batch {
    tokens: Vec<Token>,
    /// What the preprocessor's table has gained since the batch before.
    additions: Additions,
}

impl Batch {
    /// The tokens in the terms of `names`. `renamed` takes the preprocessor's names to those.
    fn adopt(mut self, names: &mut Names, renamed: &mut IndexVec<Name, Name>) -> Vec<Token> {
        names.adopt(&self.additions, renamed);
        for token in &mut self.tokens {
            if let TokenKind::Identifier(name) = &mut token.kind {
                *name = renamed[*name];
            }
        }
        self.tokens
    }
}
