//! What the fuzzers start from: the project's own files, and what kempe makes of them.

use std::path::Path;

use kempe::{Emit, Input, Level, Options, Target};

use crate::tools::{KEMPE, gcc, run};

/// Larger samples cost more time than they find faults.
const MAX_SIZE: usize = 12_000;

#[derive(Clone)]
pub struct Sample {
    pub ending: &'static str,
    pub bytes: Vec<u8>,
}

impl Sample {
    pub fn input(&self) -> Input {
        Input::memory(format!("sample.{}", self.ending), self.bytes.clone())
    }
}

fn collect(path: &Path, endings: &[&'static str], samples: &mut Vec<Sample>) {
    if path.is_dir() {
        let mut paths: Vec<_> = path.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
        paths.sort();
        paths.iter().for_each(|path| collect(path, endings, samples));
    } else if let Some(ending) = endings.iter().find(|it| path.extension() == Some(it.as_ref())) {
        let bytes = std::fs::read(path).unwrap();
        samples.extend((bytes.len() <= MAX_SIZE).then_some(Sample { ending, bytes }));
    }
}

fn files(folders: &[&str], endings: &[&'static str]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for folder in folders {
        collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), endings, &mut samples);
    }
    samples
}

pub fn sources() -> Vec<Sample> {
    files(&["tests/programs", "tests/errors", "examples"], &["c", "sy"])
}

pub fn with_directives() -> Vec<Sample> {
    let mut samples = files(&["tests", "runtime"], &["c", "h"]);
    samples.retain(|sample| sample.bytes.iter().filter(|&&byte| byte == b'#').count() > 3);
    samples
}

pub fn ir() -> Vec<Sample> {
    let mut samples = files(&["tests"], &["kir"]);
    for (index, source) in sources().iter().enumerate() {
        let mut options = Options::default();
        options.target = Target::Riscv64;
        options.level = [Level::O0, Level::O2][index % 2];
        let text = kempe::compile(&source.input(), Emit::Ir, &options).output.ok();
        let text = text.filter(|text| text.len() <= MAX_SIZE);
        samples.extend(text.map(|bytes| Sample { ending: "kir", bytes }));
    }
    samples
}

/// It has each kind of section and relocation, and needs next to nothing of the runtime.
const LINKED_PROGRAM: &str = r#"
extern int absent __attribute__((weak));
static const char *const names[] = {"one", "two"};
int zeroed[100], counter = 3, *pointer = &counter;
__attribute__((weak, noinline)) double scale(double x) { return x * 1.25; }
__attribute__((constructor)) static void start(void) { counter++; }
int main(int argc, char **argv) {
    switch (argc) {
    case 1: return scale(*pointer);
    case 2: return names[counter & 1][0];
    case 3: return zeroed[counter]++;
    case 4: return &absent != 0;
    case 5: return main(**argv, argv) + 1;
    }
    return 0;
}
"#;

/// kempe's and gcc's objects for one program, and an archive.
pub fn objects(arch: &str) -> Vec<Sample> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("main.c"), LINKED_PROGRAM).unwrap();
    run(folder, &[KEMPE, "--target", arch, "-c", "main.c", "-o", "a.o"]).unwrap();
    run(folder, &[KEMPE, "--target", arch, "-fPIC", "-c", "main.c", "-o", "b.o"]).unwrap();
    run(folder, &[&gcc(arch), "-O1", "-fcommon", "-c", "main.c", "-o", "c.o"]).unwrap();
    run(folder, &["ar", "rcsD", "d.a", "a.o"]).unwrap();
    let read = |(name, ending)| Sample {
        ending,
        bytes: std::fs::read(folder.join(format!("{name}.{ending}"))).unwrap(),
    };
    [("a", "o"), ("b", "o"), ("c", "o"), ("d", "a")].map(read).into()
}
