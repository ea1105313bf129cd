//! The programs to measure: the files of a folder, or real libraries.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::cache::Digest;
use crate::libraries::{Crates, Library};

const OWN_SETS: [&str; 3] = ["programs", "kernels", "held-out"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Language {
    C,
    SysY,
}

impl Language {
    fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "c" => Some(Self::C),
            "sy" => Some(Self::SysY),
            _ => None,
        }
    }
}

pub struct Program {
    pub name: String,
    pub language: Language,
    /// The file with `main` comes last.
    pub sources: Vec<PathBuf>,
    pub flags: Vec<String>,
    pub input: Option<PathBuf>,
    /// Standard output, a newline if that lacks one, then the exit status.
    pub expected: Option<PathBuf>,
}

impl Program {
    fn from_file(path: &Path) -> Result<Self> {
        let path =
            path.canonicalize().with_context(|| format!("cannot read {}", path.display()))?;
        let (Some(language), Some(name)) = (Language::of(&path), path.file_stem()) else {
            bail!("{} is neither a .c nor a .sy file", path.display());
        };
        let beside = |ending| Some(path.with_extension(ending)).filter(|path| path.exists());
        Ok(Self {
            name: name.to_string_lossy().into_owned(),
            language,
            input: beside("in"),
            expected: beside("out"),
            flags: Vec::new(),
            sources: vec![path],
        })
    }

    fn from_library(library: Library) -> Result<Self> {
        let workload = Self::from_file(&library.workload)?;
        Ok(Self {
            name: library.name,
            sources: [library.sources, workload.sources].concat(),
            flags: library.flags,
            ..workload
        })
    }

    /// Covers the sources, the headers beside them and the flags.
    pub fn digest(&self) -> Result<Digest> {
        let mut folders: Vec<_> = self.sources.iter().filter_map(|path| path.parent()).collect();
        folders.dedup();
        let mut headers = Vec::new();
        for folder in folders {
            headers.extend(files_in(folder)?);
        }
        headers.retain(|path| path.extension().is_some_and(|ending| ending == "h"));
        let files = Digest::of_files(self.sources.iter().chain(&headers))?;
        Ok(Digest::of((files, self.language, &self.flags)))
    }
}

/// Programs that share a geometric mean.
pub struct Set {
    pub name: String,
    pub programs: Vec<Program>,
}

impl Set {
    /// Reads `libraries`, a folder, a file, or the name of one of our own sets or programs.
    pub fn load(name: &str) -> Result<Self> {
        let own = |set: &str| package_root().join("benches").join(set);
        let own_programs = OWN_SETS.map(|set| own(set).join(name).with_extension("c"));
        let programs = match name {
            "libraries" | "lua" | "zlib" | "sqlite" | "zstd" => {
                let crates = Crates::of(&package_root())?;
                let workloads = own("libraries");
                let all = [crates.small(&workloads)?, crates.large(&workloads)?];
                (all.into_iter().flatten())
                    .filter(|library| name == "libraries" || name == library.name)
                    .map(Program::from_library)
                    .collect::<Result<_>>()?
            }
            _ if OWN_SETS.contains(&name) => programs_in(&own(name))?,
            _ if Path::new(name).is_dir() => programs_in(Path::new(name))?,
            _ => {
                let found = own_programs.iter().find(|it| it.exists() && !Path::new(name).exists());
                vec![Program::from_file(found.map_or(Path::new(name), |it| it))?]
            }
        };
        ensure!(!programs.is_empty(), "{name} holds no .c or .sy file");
        let name = Path::new(name).file_name().map_or(name.into(), |last| last.to_string_lossy());
        Ok(Self { name: name.into_owned(), programs })
    }
}

/// The sets that a command line names.
#[derive(clap::Args)]
pub struct Selection {
    /// `libraries`, `programs`, `kernels`, `held-out`, one of their programs by name, or any
    /// folder or file of C or SysY, with NAME.in and NAME.out beside each program
    #[arg(value_name = "SET", default_values = ["libraries", "programs", "kernels"])]
    sets: Vec<String>,
    /// Keep the programs whose names contain one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave out the programs whose names contain one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    skip: Vec<String>,
}

impl Selection {
    pub fn load(&self) -> Result<Vec<Set>> {
        let mut sets = self.sets.iter().map(|name| Set::load(name)).collect::<Result<Vec<_>>>()?;
        for set in &mut sets {
            set.programs.retain(|program| self.includes(&program.name));
        }
        sets.retain(|set| !set.programs.is_empty());
        ensure!(!sets.is_empty(), "--only and --skip leave no program");
        Ok(sets)
    }

    fn includes(&self, name: &str) -> bool {
        let matches = |texts: &[String]| texts.iter().any(|text| name.contains(text));
        (self.only.is_empty() || matches(&self.only)) && !matches(&self.skip)
    }
}

/// Loads a set that must be a single program.
pub fn load_one(name: &str) -> Result<Program> {
    let mut programs = Set::load(name)?.programs;
    ensure!(programs.len() == 1, "{name} is {} programs; name one of them", programs.len());
    Ok(programs.remove(0))
}

pub fn package_root() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into()).into()
}

fn programs_in(folder: &Path) -> Result<Vec<Program>> {
    let files = files_in(folder)?;
    files
        .iter()
        .filter(|path| Language::of(path).is_some())
        .map(|it| Program::from_file(it))
        .collect()
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
