//! Trigraphs, which only the strict standards before C23 have.

/// `None` if the text has no trigraph.
pub fn replace_trigraphs(text: &[u8]) -> Option<Vec<u8>> {
    let mut replaced = Vec::new();
    let mut copied = 0;
    for at in memchr::memchr_iter(b'?', text) {
        if let [_, b'?', last, ..] = text[at..]
            && let Some(index) = memchr::memchr(last, b"=(/)'<!>-")
        {
            replaced.extend_from_slice(&text[copied..at]);
            replaced.push(b"#[\\]^{|}~"[index]);
            copied = at + 3;
        }
    }
    (copied > 0).then(|| [&replaced, &text[copied..]].concat())
}
