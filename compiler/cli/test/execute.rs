//! Builds and runs one test program, within bounds on its time and its output.

use std::io::{self, BufReader, Cursor, Read};
use std::process::{Child, ExitStatus, Stdio};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use kempe::{Failure, Input, Process, Report, Severity};

use super::case::{Behaviour, Case};
use crate::cli::launch::Program;
use crate::cli::request::Request;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const SHOWN_ERRORS: usize = 3;

pub fn execute(case: &Case, request: &Arc<Request>, limit: usize) -> Result<Behaviour, String> {
    let deadline = Instant::now() + request.timeout.unwrap_or(DEFAULT_TIMEOUT);
    let (own_case, own_request) = (case.clone(), Arc::clone(request));
    if request.interpret {
        let work = move || interpret(&own_case, &own_request, limit);
        return before(deadline, work).ok_or("the interpreter ran out of time")?;
    }
    let work = move || kempe::link(&inputs(&own_case, &own_request), &own_request.options);
    let image = output_of(before(deadline, work).ok_or("the build ran out of time")?)?;

    let mut program = Program::new(&image, &case.source.with_extension(""), request)?;
    let scratch = tempfile::tempdir().map_err(|error| error.to_string())?;
    program.command.current_dir(&scratch).stdout(Stdio::piped()).stderr(Stdio::null());
    let child = if program.needs_feeding {
        program.spawn_fed(reader_of(case)?)
    } else {
        program.command.stdin(case.input()?.map_or(Stdio::null(), Stdio::from)).spawn()
    };
    let mut child = child.map_err(|error| program.explain(&error))?;
    let behaviour = watch(&mut child, deadline, limit);
    // Both fail only if the child is gone already.
    _ = child.kill();
    _ = child.wait();
    behaviour
}

fn inputs(case: &Case, request: &Request) -> Vec<Input> {
    std::iter::once(Input::file(&case.source)).chain(request.link_flags()).collect()
}

fn reader_of(case: &Case) -> Result<Box<dyn Read + Send>, String> {
    Ok(match case.input()? {
        Some(file) => Box::new(BufReader::new(file)),
        None => Box::new(io::empty()),
    })
}

fn output_of<T>(report: Report<T>) -> Result<T, String> {
    report.output.map_err(|failure| {
        if let Failure::Internal(error) = failure {
            return error.to_string();
        }
        let errors = report.diagnostics.iter().filter(|it| it.severity() == Severity::Error);
        let errors: String = errors.take(SHOWN_ERRORS).map(|error| error.render(false)).collect();
        errors + &report.linker_output
    })
}

fn interpret(case: &Case, request: &Request, limit: usize) -> Result<Behaviour, String> {
    let mut stdin = reader_of(case)?;
    let (mut stdout, mut stderr) = (Cursor::new(vec![0; limit].into_boxed_slice()), io::sink());
    let mut process = Process::new(&mut stdin, &mut stdout, &mut stderr);
    request.prepare(&mut process, case.source.with_extension(""));
    let status = output_of(kempe::interpret(&inputs(case, request), &request.options, process))?;
    Ok(Behaviour { output: stdout.get_ref()[..stdout.position() as usize].to_vec(), status })
}

fn watch(child: &mut Child, deadline: Instant, limit: usize) -> Result<Behaviour, String> {
    const LATE: &str = "the program ran out of time";
    let mut stdout = child.stdout.take().expect("the output is piped").take(limit as u64);
    let read = move || {
        let mut output = Vec::new();
        stdout.read_to_end(&mut output).map(|_| output)
    };
    let output = before(deadline, read).ok_or(LATE)?.map_err(|error| error.to_string())?;
    if output.len() == limit {
        // The output is too long, and the comparison will say where it goes wrong.
        return Ok(Behaviour { output, status: 0 });
    }
    while Instant::now() < deadline {
        match child.try_wait().map_err(|error| error.to_string())? {
            Some(status) => return Ok(Behaviour { output, status: exit_code(status)? }),
            None => thread::sleep(Duration::from_millis(1)),
        }
    }
    Err(LATE.to_owned())
}

fn exit_code(status: ExitStatus) -> Result<u8, String> {
    let signal = || format!("the program died of {status}").replacen("signal:", "signal", 1);
    status.code().map(|code| code as u8).ok_or_else(signal)
}

/// Gives up on `work` at the deadline. A thread cannot be killed, so it lives until kempe exits.
fn before<T: Send + 'static>(
    deadline: Instant,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || _ = sender.send(work()));
    receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
}
