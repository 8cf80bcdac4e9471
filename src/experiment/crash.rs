//! Names the library that takes the program down. The rows before it are on disk already.

use crate::Kernel;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The last words of the library that is running, if one is.
static RUNNING: AtomicPtr<LastWords> = AtomicPtr::new(null_mut());

/// Written beforehand, as a signal handler may not allocate.
#[cfg_attr(not(unix), allow(dead_code))]
pub(super) struct LastWords(String);

impl LastWords {
    pub fn of(kernel: &Kernel) -> &'static Self {
        #[cfg(unix)]
        handlers::install();
        let text = format!(
            "\nerror: {kernel} crashed or ended the program while sorting; mend the library.\n  \
             Any rows so far are kept, and `missfit report DIR` fits them\n"
        );
        Box::leak(Box::new(Self(text)))
    }

    pub fn guard(&'static self, foreign_code: impl FnOnce()) {
        RUNNING.store(std::ptr::from_ref(self).cast_mut(), Ordering::Release);
        foreign_code();
        RUNNING.store(null_mut(), Ordering::Release);
    }
}

#[cfg(unix)]
mod handlers {
    use super::{Ordering, RUNNING};
    use nix::libc;
    use nix::sys::signal::Signal::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP};
    use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, sigaction};
    use std::sync::Once;

    pub fn install() {
        static ONCE: Once = Once::new();
        ONCE.call_once(|| {
            // On the spare stack that Rust sets up, so that a stack overflow is caught too.
            let flags = SaFlags::SA_ONSTACK | SaFlags::SA_RESETHAND;
            let action = SigAction::new(SigHandler::Handler(on_signal), flags, SigSet::empty());
            for signal in [SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP] {
                // SAFETY: the handler calls only functions that are safe in one. Should this fail,
                // a crash merely goes unnamed.
                let _ = unsafe { sigaction(signal, &action) };
            }
            // SAFETY: the function lives as long as the program.
            unsafe { libc::atexit(blame_the_library) };
        });
    }

    extern "C" fn on_signal(signal: libc::c_int) {
        blame_the_library();
        // SAFETY: `raise` is safe in a handler. The default action is back, and ends the program.
        unsafe { libc::raise(signal) };
    }

    /// Returns only if no library is running.
    extern "C" fn blame_the_library() {
        // SAFETY: the pointer is null or to leaked text; `write` and `_exit` are safe in a handler.
        unsafe {
            if let Some(words) = RUNNING.load(Ordering::Acquire).as_ref() {
                libc::write(libc::STDERR_FILENO, words.0.as_ptr().cast(), words.0.len());
                libc::_exit(1);
            }
        }
    }
}

/// For an exit that is the program's own, such as on Ctrl-C.
pub fn exit_blameless(code: i32) -> ! {
    // `exit` would run the handler above while a library may be sorting on another thread.
    #[cfg(unix)]
    // SAFETY: `_exit` only ends the process, and nothing is buffered.
    unsafe {
        nix::libc::_exit(code)
    }
    #[cfg(not(unix))]
    std::process::exit(code)
}
