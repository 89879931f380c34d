//! Asks for huge pages under the heap.
//!
//! A solve touches tens of megabytes once or twice, so page faults and misses in the translation cache are
//! a tenth of its time or more. Plugins allocate through the C library as well, which is why this tunes that
//! allocator and does not replace the host's.

/// Does nothing where it is not known to help. Nothing depends on its success.
#[cfg(not(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64")))]
pub(super) fn prefer_huge_pages() {}

/// Call it before there is a second thread. Nothing depends on its success.
#[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
#[expect(unsafe_code)]
pub(super) fn prefer_huge_pages() {
    use rustix::process::{Resource, getrlimit};

    /// Address space only: a page is backed when it is first touched.
    const RESERVE: libc::c_int = 1000 << 20;
    /// Larger blocks get a mapping of their own, which freeing them gives back.
    const LARGEST_BLOCK: libc::c_int = 32 << 20;
    const USUAL_PAD: libc::c_int = 128 << 10;
    const HUGE_PAGE: usize = 2 << 20;

    if [Resource::As, Resource::Data].into_iter().any(|resource| getrlimit(resource).current.is_some()) {
        // Under these limits a reserve is taken from the solve, as are the 64 MB of each further thread's arena.
        // SAFETY: the setting changes where memory comes from, never what it holds.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
        return;
    }
    // SAFETY: the settings and the advice change where memory comes from, never what it holds. The one block
    // is freed once, and `sbrk(0)` only reads the end of the heap.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_BLOCK);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * RESERVE);
        libc::mallopt(libc::M_TOP_PAD, RESERVE);
        let start = (libc::sbrk(0) as usize).next_multiple_of(HUGE_PAGE);
        // A block too large for the heap as it is makes it grow by the pad.
        libc::free(std::hint::black_box(libc::malloc(HUGE_PAGE)));
        let length = (libc::sbrk(0) as usize).saturating_sub(start);
        libc::madvise(start as *mut libc::c_void, length, libc::MADV_HUGEPAGE);
        libc::mallopt(libc::M_TOP_PAD, USUAL_PAD);
    }
}
