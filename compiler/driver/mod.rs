//! The pipeline from files to output, and the types of the public API.
//!
//! A source is translated to a module, which is optimized, compiled and written. To link, the
//! modules of neighbouring sources are merged, so that the optimizer sees across files.

mod assemble;
mod builtin_link;
mod embedded;
mod generate;
mod input;
mod interpret;
mod link_command;
mod link_flags;
mod options;
mod program;
mod report;
mod runtime;
mod search_path;
mod session;
mod system;
mod translate;
mod triple;
mod warnings;

pub use input::{Input, Language};
pub use interpret::Process;
pub use options::{HeaderDir, Options};
pub use report::{Diagnostic, Dump, Failure, Header, InternalError, Location, Report};
pub use triple::{Target, UnknownTarget};

use rustc_hash::FxHashSet;

use crate::explain::{Evidence, Explanation, Question};
use crate::front::preprocess::TextForm;
use crate::source::Span;
use crate::{codegen, ir, opt};
use session::Session;

/// What [`compile`] makes of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// The source after preprocessing, with line markers.
    Preprocessed,
    /// The same without line markers.
    PreprocessedPlain,
    /// The macros that are defined at the end of the source.
    Macros,
    /// The IR after optimization, as text.
    Ir,
    /// Assembly for GNU as.
    Assembly,
    /// A relocatable ELF object.
    Object,
}

/// Translates one source.
pub fn compile(input: &Input, emit: Emit, options: &Options) -> Report {
    Session::run(options, |session| {
        session.stops_at_ir = emit == Emit::Ir;
        let optimized = |session: &mut Session<'_>| {
            let mut module = session.translate(input)?;
            session.optimize(&mut module, false)?;
            Ok(module)
        };
        match emit {
            _ if input.is_assembly() => session.compile_assembly(input, emit),
            Emit::Preprocessed => session.preprocess(input, TextForm::LineMarkers),
            Emit::PreprocessedPlain => session.preprocess(input, TextForm::Plain),
            Emit::Macros => session.preprocess(input, TextForm::Macros),
            Emit::Ir => Ok(ir::text::print_module(&optimized(session)?).into_bytes()),
            Emit::Assembly => optimized(session).and_then(|it| session.listing(&input.name(), &it)),
            Emit::Object => optimized(session)
                .and_then(|it| session.object(&input.name(), &it, &input.assembler_flags)),
        }
    })
}

/// Builds an executable from sources, objects and libraries.
///
/// For a `-gnu` target this runs the system's `cc` in a temporary folder, and the flags given as
/// [`Input::link_flag`] may ask for something else, such as a shared library. The output is
/// empty if they only ask the linker a question. Either linker writes the file that `-Map` names.
pub fn link(inputs: &[Input], options: &Options) -> Report {
    let options = Options { pic: link_flags::pic(inputs, options), ..options.clone() };
    Session::run(&options, |session| {
        let inputs = &session.assemble_all(inputs)?;
        if options.target.uses_system_library() {
            system::link(session, inputs)
        } else {
            builtin_link::link(session, inputs)
        }
    })
}

/// Runs a program in the IR interpreter, and gives its exit status.
///
/// The program uses the embedded C library whatever the target, and its files live in memory. An
/// undefined operation, such as an access outside an object, ends it with a located error. Only
/// at [`Level::O0`](crate::Level::O0) is none optimized away, and a use of unset memory caught too.
pub fn interpret(inputs: &[Input], options: &Options, process: Process<'_>) -> Report<u8> {
    let level = if process.finds_overflow { ir::Level::O0 } else { options.level };
    let options = Options { target: options.target.embedded(), level, ..options.clone() };
    Session::run(&options, |session| interpret::interpret(session, inputs, process))
}

/// Compiles one source, and answers a question about what happened.
pub fn explain(input: &Input, question: &Question, options: &Options) -> Report<Explanation> {
    Session::run(options, |session| {
        (session.explains, session.observer.record_decisions) = (true, true);
        session.observer.print_after.extend(question.is_page().then(|| "all".to_owned()));
        let (mut optimized, mut written) = session.translate_twice(input)?;
        let file = session.sources.file(Span { start: 1, end: 1 }).expect("the input came first");
        let subjects = crate::explain::subjects(&session.sources, &file, &written, question);
        let subjects = subjects.map_err(|message| session.error(message))?;
        if options.print_after.is_empty() {
            let names: FxHashSet<_> = subjects.iter().map(|&it| written.source_name(it)).collect();
            let is_subject = |&id: &ir::SymbolId| names.contains(optimized.source_name(id));
            session.observer.page = Some(optimized.symbols.ids().filter(is_subject).collect());
        }
        if question.whole_program {
            let is_sysy = input.language == Some(Language::SysY);
            [&mut optimized, &mut written].into_iter().for_each(|it| session.close(it, is_sysy));
        }
        session.optimize(&mut optimized, question.whole_program)?;
        let evidence = Evidence {
            code: session.code(&optimized, true)?,
            observations: session.observer.take(),
            sources: session.sources.clone(),
            file,
            target: options.target.to_string(),
            level: options.level,
            written,
            optimized,
        };
        let answer = || crate::explain::answer(&evidence, &subjects, question);
        let answer = session.observer.run("explain", &input.name(), answer);
        let mut observations = evidence.observations;
        observations
            .dumps
            .retain(|dump| options.print_after.iter().any(|it| it == dump.pass || it == "all"));
        session.observer.collected = observations.into();
        Ok(answer)
    })
}

/// The names that [`Options::print_after`] and [`Options::disabled_passes`] take.
pub fn pass_names() -> Vec<&'static str> {
    [opt::pass_names(), codegen::pass_names()].concat()
}
