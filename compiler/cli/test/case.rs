//! Test programs and their expected results, as they lie in folders.

use std::fs;
use std::path::{Path, PathBuf};

use kempe::Language;

#[derive(Clone)]
pub struct Case {
    pub source: PathBuf,
    result: ResultFile,
}

#[derive(Clone)]
enum ResultFile {
    /// `NAME.out`: the output, a newline if that lacks one, and the exit status.
    OutputAndStatus(PathBuf),
    /// `NAME.c.expected`: the output of a program that exits with zero.
    Output(PathBuf),
}

#[derive(Default)]
pub struct Cases {
    pub cases: Vec<Case>,
    /// How many programs in the folders have no expected result.
    pub skipped: usize,
}

/// What a program does, or should do.
pub struct Behaviour {
    pub output: Vec<u8>,
    pub status: u8,
}

impl Cases {
    pub fn find<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<Self, String> {
        let mut found = Cases::default();
        for path in paths {
            if path.metadata().map_err(unreadable(path))?.is_dir() {
                found.search(path)?;
            } else {
                let missing = || format!("`{}` has no expected result beside it", path.display());
                found.cases.push(Case::of(path).ok_or_else(missing)?);
            }
        }
        Ok(found)
    }

    fn search(&mut self, dir: &Path) -> Result<(), String> {
        let entries = fs::read_dir(dir).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = entries.map_err(unreadable(dir))?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.search(&path)?;
            } else if is_program(&path) {
                match Case::of(&path) {
                    Some(case) => self.cases.push(case),
                    None => self.skipped += 1,
                }
            }
        }
        Ok(())
    }
}

impl Case {
    fn of(source: &Path) -> Option<Self> {
        let existing = |path: PathBuf| path.exists().then_some(path);
        let result =
            existing(source.with_extension("out")).map(ResultFile::OutputAndStatus).or_else(
                || existing(source.with_added_extension("expected")).map(ResultFile::Output),
            )?;
        Some(Case { source: source.to_owned(), result })
    }

    /// The file for standard input, if there is one.
    pub fn input(&self) -> Result<Option<fs::File>, String> {
        let path = self.source.with_extension("in");
        path.exists().then(|| fs::File::open(&path).map_err(unreadable(&path))).transpose()
    }

    pub fn expected(&self) -> Result<Behaviour, String> {
        let (ResultFile::OutputAndStatus(path) | ResultFile::Output(path)) = &self.result;
        let mut output = fs::read(path).map_err(unreadable(path))?;
        if let ResultFile::Output(_) = self.result {
            return Ok(Behaviour { output, status: 0 });
        }
        output.truncate(output.trim_ascii_end().len());
        let last_line = output.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let status = String::from_utf8_lossy(&output.split_off(last_line)).parse();
        let status = status.map_err(|_| format!("`{}` must end with a status", path.display()))?;
        Ok(Behaviour { output, status })
    }
}

impl Behaviour {
    /// More output than this is wrong for certain, and shows how.
    pub fn output_limit(&self) -> usize {
        self.output.len() + 4096
    }

    pub fn compare(&self, actual: &Behaviour) -> Result<(), String> {
        let (mut expected_lines, mut actual_lines) = (self.lines(), actual.lines());
        for number in 1_usize.. {
            match (expected_lines.next(), actual_lines.next()) {
                (None, None) => break,
                (expected, actual) if expected == actual => {}
                (expected, actual) => return Err(describe_difference(number, expected, actual)),
            }
        }
        if actual.status != self.status {
            return Err(format!("the exit status is {}, not {}", actual.status, self.status));
        }
        Ok(())
    }

    fn lines(&self) -> impl Iterator<Item = &[u8]> {
        let lines = self.output.split_inclusive(|&byte| byte == b'\n');
        // Git and editors change line endings, so the two kinds count as equal.
        lines.map(|line| line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line))
    }
}

/// A header or the output of `-E` or `-S` may lie beside a program of the same name.
fn is_program(path: &Path) -> bool {
    Language::of(path)
        .is_some_and(|language| !matches!(language, Language::PreprocessedC | Language::Assembly))
        && path.extension().is_some_and(|ending| ending != "h")
}

fn describe_difference(number: usize, expected: Option<&[u8]>, actual: Option<&[u8]>) -> String {
    const CONTEXT: usize = 60;
    let pairs = expected.unwrap_or_default().iter().zip(actual.unwrap_or_default());
    let start = pairs.take_while(|(a, b)| a == b).count().saturating_sub(CONTEXT);
    let shown = |line: Option<&[u8]>| match line {
        Some(line) => {
            format!("`{}`", line[start..line.len().min(start + 2 * CONTEXT)].escape_ascii())
        }
        None => "the end of the output".to_owned(),
    };
    format!("line {number} differs\nexpected {}\n   found {}", shown(expected), shown(actual))
}

fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> String {
    move |error| format!("cannot read `{}`: {error}", path.display())
}
