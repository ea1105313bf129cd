//! gcc's `-print-*` flags, with which build systems ask where libraries and tools are.

use kempe::{HeaderDir, Input, Options};

use super::console::{Console, Stop};
use super::request::Request;

#[derive(Clone, Debug)]
pub enum Location {
    File(String),
    Program(String),
    SearchDirs,
    Sysroot,
    Multiarch,
    /// Each target has one set of libraries, so these answers never change.
    Multilib(&'static str),
    OsDirectory,
}

impl Location {
    /// `question` is what follows `-print-`.
    pub fn parse(question: &str) -> Result<Location, String> {
        Ok(match (question, question.split_once('=')) {
            (_, Some(("file-name", name))) => Location::File(name.to_owned()),
            (_, Some(("prog-name", name))) => Location::Program(name.to_owned()),
            ("libgcc-file-name", _) => Location::File("libgcc.a".to_owned()),
            ("search-dirs", _) => Location::SearchDirs,
            ("sysroot", _) => Location::Sysroot,
            ("multiarch", _) => Location::Multiarch,
            ("multi-directory", _) => Location::Multilib("."),
            ("multi-lib", _) => Location::Multilib(".;"),
            ("multi-os-directory", _) => Location::OsDirectory,
            _ => {
                return Err(
                    "the usual ones are file-name=NAME, prog-name=NAME and search-dirs".to_owned()
                );
            }
        })
    }

    pub fn answer(&self, request: &Request, console: Console) -> Result<String, Stop> {
        let options = &request.options;
        let uses_cc = options.target.uses_system_library();
        let ask = |question: String| ask_cc(&question, request, console);
        Ok(match self {
            Location::File(name) if uses_cc => ask(format!("file-name={name}"))?,
            Location::Program(name) if uses_cc => ask(format!("prog-name={name}"))?,
            Location::SearchDirs if uses_cc => ask("search-dirs".to_owned())?,
            Location::OsDirectory if uses_cc => ask("multi-os-directory".to_owned())?,
            Location::Multiarch if uses_cc => format!("{}\n", options.target),
            // The built-in linker needs no file. Like gcc, repeat a name that is not found.
            Location::File(name) | Location::Program(name) => format!("{name}\n"),
            Location::SearchDirs => "install: \nprograms: =\nlibraries: =\n".to_owned(),
            Location::OsDirectory => ".\n".to_owned(),
            Location::Multiarch => "\n".to_owned(),
            Location::Multilib(answer) => format!("{answer}\n"),
            Location::Sysroot => {
                options.sysroot.iter().map(|root| format!("{}\n", root.display())).collect()
            }
        })
    }
}

/// In gcc's words, which CMake and Meson look for.
pub fn search_list(options: &Options) -> String {
    let (mut quoted, mut angled) = (String::new(), String::new());
    for dir in options.searched_header_dirs() {
        let (list, dir) = match dir {
            HeaderDir::Quote(dir) => (&mut quoted, dir),
            HeaderDir::User(dir) | HeaderDir::System(dir) => (&mut angled, dir),
            _ => continue,
        };
        *list += &format!(" {}\n", dir.display());
    }
    format!(
        "#include \"...\" search starts here:\n{quoted}\
         #include <...> search starts here:\n{angled}End of search list.\n"
    )
}

/// The system's `cc` links, so it alone knows where it looks.
fn ask_cc(question: &str, request: &Request, console: Console) -> Result<String, Stop> {
    let question = Input::link_flag(format!("-print-{question}"));
    let inputs: Vec<_> = request.link_flags().chain([question]).collect();
    let mut report = kempe::link(&inputs, &request.options);
    let answer = std::mem::take(&mut report.linker_stdout);
    report.linker_output.drain(..answer.len());
    console.show(report).map(|_| answer)
}
