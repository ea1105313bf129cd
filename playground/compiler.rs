//! The compiler as a WebAssembly module. `site/worker.ts` is the other side.
//!
//! A call of [`serve`] fetches one request as JSON, and sends back any number of messages.

use std::io::{self, ErrorKind, Write};
use std::num::NonZeroUsize;

use kempe::explain::{Explanation, Format, Question};
use kempe::{Diagnostic, Failure, Input, Level, Location, Options, Process, Report, Severity};
use serde::{Deserialize, Serialize};

/// A program that prints more than this is ended, before it swamps the page.
const MAX_OUTPUT: usize = 200_000;

#[cfg(target_family = "wasm")]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

// A module has no other way to its host than these and `no_mangle`.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Writes the request, whose size `serve` was given.
    fn receive(request: *mut u8);
    fn send(channel: Channel, bytes: *const u8, size: usize);
}

#[derive(Clone, Copy)]
#[repr(u32)]
enum Channel {
    /// The page, the executable, or the exit status.
    Result,
    Diagnostics,
    Stdout,
    Stderr,
    /// Why the module is about to trap.
    Panic,
}

impl Channel {
    fn send(self, bytes: &[u8]) {
        // SAFETY: the host only copies these bytes.
        unsafe { send(self, bytes.as_ptr(), bytes.len()) }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Action {
    Explain,
    Link,
    Run,
}

#[derive(Deserialize)]
struct Request {
    action: Action,
    /// Its ending gives the language.
    file: String,
    source: String,
    target: String,
    level: char,
    registers: usize,
    /// Explain only the function at this line. There is no answer unless that succeeds.
    line: Option<u32>,
    input: String,
    /// Leaks and signed overflow are errors too.
    strict: bool,
    /// Seconds since 1970, since the module has no clock.
    now: u64,
}

#[derive(Serialize)]
struct Message {
    is_error: bool,
    summary: String,
    text: String,
    /// The line, the column and the length, if it is in the source itself.
    place: Option<[u32; 3]>,
}

/// Answers a request of `size` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn serve(size: usize) {
    std::panic::set_hook(Box::new(|panic| Channel::Panic.send(panic.to_string().as_bytes())));
    let mut json = vec![0; size];
    // SAFETY: the host writes as many bytes as it announced.
    unsafe { receive(json.as_mut_ptr()) };
    let request: Request = serde_json::from_slice(&json).expect("the page sends whole requests");
    let (inputs, mut options) =
        ([Input::memory(&request.file, &*request.source)], options(&request));
    match request.action {
        Action::Explain => {
            let mut question = Question::default();
            (question.format, question.line) = (Format::Html, request.line);
            let report = kempe::explain(&inputs[0], &question, &options);
            let is_shown = |it: &Explanation| request.line.is_none() || !it.functions.is_empty();
            if report.output.as_ref().map_or(request.line.is_none(), is_shown) {
                reply(&request, report, |it| it.text.into());
            }
        }
        Action::Link => reply(&request, kempe::link(&inputs, &options), |image| image),
        Action::Run => {
            (options.level, options.no_warnings) = (Level::O0, true);
            let mut stdin = request.input.as_bytes();
            let [mut stdout, mut stderr] =
                [Channel::Stdout, Channel::Stderr].map(|channel| Output { channel, size: 0 });
            let mut process = Process::new(&mut stdin, &mut stdout, &mut stderr);
            process.is_interactive = true;
            (process.finds_leaks, process.finds_overflow) = (request.strict, request.strict);
            reply(&request, kempe::interpret(&inputs, &options, process), |status| vec![status]);
        }
    }
}

fn options(request: &Request) -> Options {
    let mut options = Options::default();
    options.target = request.target.parse().expect("the page offers only known targets");
    options.level = match request.level {
        '0' => Level::O0,
        '1' => Level::O1,
        _ => Level::O2,
    };
    options.code.optimize_size = request.level == 's';
    options.registers = NonZeroUsize::new(request.registers);
    options.warnings = vec!["all".into(), "extra".into()];
    options.source_date_epoch = Some(request.now);
    options
}

fn reply<T>(request: &Request, report: Report<T>, encode: impl FnOnce(T) -> Vec<u8>) {
    let message = |diagnostic: &Diagnostic| Message {
        is_error: diagnostic.severity() == Severity::Error,
        summary: diagnostic.message().into(),
        text: diagnostic.to_string(),
        place: (diagnostic.location().filter(|it| it.file == request.file))
            .map(|Location { line, column, length, .. }| [line, column, length]),
    };
    let messages: Vec<_> = report.diagnostics.iter().map(message).collect();
    Channel::Diagnostics.send(&serde_json::to_vec(&messages).expect("plain data serializes"));
    match report.output {
        Ok(output) => Channel::Result.send(&encode(output)),
        Err(Failure::Rejected) => {}
        Err(failure) => Channel::Panic.send(failure.to_string().as_bytes()),
    }
}

struct Output {
    channel: Channel,
    size: usize,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.size += bytes.len();
        if self.size > MAX_OUTPUT {
            let reason = format!("the playground shows at most {MAX_OUTPUT} bytes");
            return Err(io::Error::new(ErrorKind::QuotaExceeded, reason));
        }
        self.channel.send(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
