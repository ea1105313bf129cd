//! From a source in assembly to an object.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::session::{Session, Step};
use super::translate::front_options;
use super::{Emit, Header, HeaderDir, Input, Language, Options};
use crate::asm;
use crate::front::preprocess::{TextForm, Traced, preprocess_to_text};
use crate::front::{self, MacroOption, Pic};
use crate::source::{Diagnostic, LineMark, Severity, SourceFile};

/// What the flags for the assembler ask for.
pub struct Settings {
    pub options: asm::Options,
    /// What becomes of a warning. `None` drops it.
    warnings: Option<Severity>,
}

impl Settings {
    pub fn new(options: &Options, flags: &[String]) -> Result<Settings, String> {
        let user_dirs = options.header_dirs.iter().filter_map(|dir| match dir {
            HeaderDir::User(path) => Some(path.clone()),
            _ => None,
        });
        let options = asm::Options {
            include_dirs: user_dirs.collect(),
            pic: options.pic != Pic::Off,
            isa: options
                .named_isa()
                .ok()
                .flatten()
                .filter(|isa| isa.starts_with("rv"))
                .map(Into::into),
            describe_lines: options.debug_info,
            prefixes: options.debug_prefixes.clone(),
            ..asm::Options::new(options.machine())
        };
        let mut settings = Settings { options, warnings: Some(Severity::Warning) };
        let mut flags = flags.iter().map(String::as_str);
        while let Some(flag) = flags.next() {
            settings.obey(flag, &mut flags).ok_or_else(|| {
                format!("unknown flag `-Wa,{flag}`, or one without a proper value")
            })?;
        }
        Ok(settings)
    }

    fn obey<'f>(&mut self, flag: &'f str, rest: &mut impl Iterator<Item = &'f str>) -> Option<()> {
        let options = &mut self.options;
        let (name, value) = flag.split_once('=').map_or((flag, None), |it| (it.0, Some(it.1)));
        match (name, value) {
            ("--noexecstack", None) => options.executable_stack = Some(false),
            ("--execstack", None) => options.executable_stack = Some(true),
            ("--fatal-warnings", None) => self.warnings = Some(Severity::Error),
            ("--warn", None) => self.warnings = Some(Severity::Warning),
            ("-W" | "--no-warn", None) => self.warnings = None,
            ("-L" | "--keep-locals", None) => options.keep_labels = true,
            ("-g" | "--gen-debug" | "--gdwarf-5" | "-gdwarf-5", None) => {
                options.describe_lines = true;
            }
            ("-fpic" | "-fPIC" | "-fno-pic", None) => options.pic = name != "-fno-pic",
            ("-march", Some(isa)) => options.isa = Some(isa.into()),
            ("-mabi", Some(abi)) if abi == options.machine.abi.name => {}
            ("-mno-relax", None) => options.machine.invites_relaxation = false,
            ("--defsym", _) => {
                let (symbol, number) = value.or_else(|| rest.next())?.split_once('=')?;
                options.symbols.push((symbol.into(), asm::integer(number)?));
            }
            ("-I", None) => options.include_dirs.push(rest.next()?.into()),
            // These ask for what is done anyway.
            ("--64" | "-mrelax" | "--nocompress-debug-sections", None)
            | ("-mrelax-relocations", Some("yes"))
            | ("-mx86-used-note" | "--generate-missing-build-notes", Some("no")) => {}
            _ => options.include_dirs.push(flag.strip_prefix("-I")?.into()),
        }
        Some(())
    }
}

impl Session<'_> {
    pub fn compile_assembly(&mut self, input: &Input, emit: Emit) -> Step<Vec<u8>> {
        let form = match emit {
            Emit::Object => return self.assemble(input),
            Emit::Ir => return Err(self.error(has_no_ir(input))),
            Emit::Preprocessed | Emit::Assembly => TextForm::LineMarkers,
            Emit::PreprocessedPlain => TextForm::Plain,
            Emit::Macros => TextForm::Macros,
        };
        Ok(self.assembly_text(input, form)?.0)
    }

    /// The inputs, with an object in the place of each source in assembly.
    pub fn assemble_all<'i>(&mut self, inputs: &'i [Input]) -> Step<Cow<'i, [Input]>> {
        let (mut assembled, mut outcome) = (Cow::Borrowed(inputs), Ok(()));
        for (position, input) in inputs.iter().enumerate().filter(|(_, it)| it.is_assembly()) {
            match self.assemble(input) {
                Ok(bytes) => assembled.to_mut()[position] = Input::object(&input.name(), bytes),
                Err(rejected) => outcome = Err(rejected),
            }
        }
        outcome.map(|()| assembled)
    }

    fn assemble(&mut self, input: &Input) -> Step<Vec<u8>> {
        let (text, blame) = self.assembly_text(input, TextForm::Plain)?;
        self.run_assembler(&input.name(), &input.assembler_flags, |session, options| {
            asm::assemble(&text, &blame, &session.sources, options)
        })
    }

    /// Reports what `assemble` has to say under these flags, and writes its object.
    pub fn run_assembler(
        &mut self,
        name: &str,
        flags: &[String],
        assemble: impl FnOnce(&Self, &asm::Options) -> Result<asm::Assembly, Vec<Diagnostic>>,
    ) -> Step<Vec<u8>> {
        let Settings { mut options, warnings } =
            Settings::new(self.options, flags).map_err(|message| self.error(message))?;
        options.directory = std::env::current_dir().unwrap_or(".".into()).to_string_lossy().into();
        let assembly = self.observer.run("assemble", name, || assemble(self, &options));
        let treat = |it: Diagnostic| match it.severity {
            Severity::Warning if warnings? == Severity::Error => {
                Some(Diagnostic { severity: Severity::Error, warning_name: None, ..it })
            }
            _ => Some(it),
        };
        let mut assembly =
            assembly.map_err(|all| self.reject(all.into_iter().filter_map(treat)))?;
        self.report(assembly.warnings.drain(..).filter_map(treat))?;
        let known: FxHashSet<_> = self.headers.iter().map(|it| it.path.clone()).collect();
        let included = assembly.included.drain(..).filter(|path| !known.contains(path));
        self.headers.extend(included.map(|path| Header { path, system: false }));
        Ok(self.observer.run("write", name, || assembly.write()))
    }

    fn assembly_text(&mut self, input: &Input, form: TextForm) -> Step<Traced> {
        let file = self.load(input).map_err(|message| self.error(message))?;
        if input.language == Some(Language::Assembly) {
            obey_line_markers(&file);
            let size = file.text.len();
            return Ok((file.text.clone(), vec![(0..size, file.span(0, size))]));
        }
        let mut options = front_options(self.options, input);
        let defined = MacroOption::Define("__ASSEMBLER__".into());
        options.macros.splice(0..0, [defined, MacroOption::Undefine("__STDC_VERSION__".into())]);
        let preprocessed = self.observer.run("preprocess", &file.name, || {
            preprocess_to_text(&self.sources, &file, &options, front::FEATURES, form, true)
        });
        self.accept(preprocessed.diagnostics, preprocessed.dependencies)?;
        Ok(preprocessed.output)
    }
}

pub fn has_no_ir(input: &Input) -> String {
    format!("`{}` is assembly, which can only be assembled and linked", input.name())
}

/// Makes diagnostics follow the `# 7 "name"` that a preprocessor left.
fn obey_line_markers(file: &SourceFile) {
    let mut offset = 0;
    for line in file.text.split_inclusive(|&byte| byte == b'\n') {
        offset += line.len() as u32;
        let marker = line.strip_prefix(b"# ").and_then(|rest| {
            let (number, rest) = str::from_utf8(rest).ok()?.split_once(" \"")?;
            Some((number.parse().ok()?, rest.rsplit_once('"')?.0))
        });
        if let Some((line, name)) = marker.filter(|(_, name)| !name.is_empty()) {
            file.add_mark(LineMark { offset, name: name.into(), line, system: false });
        }
    }
}
