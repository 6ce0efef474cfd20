//! The `dodona` command. Its code is in the library, as the Python package runs `solve` too.

#[global_allocator]
static ALLOCATOR: dodona::Metered = dodona::Metered(std::alloc::System);

fn main() -> std::process::ExitCode {
    return_freed_memory();
    dodona::cli::run()
}

/// Left to itself, glibc keeps freed blocks of up to 32 MiB, which takes the process well past `--memory`.
fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this sets a number in the allocator, and no other thread exists yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}
