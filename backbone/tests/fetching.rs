//! Downloads from a server on loopback that the tests start.

#[path = "support/tiny.rs"]
mod tiny;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use turnsight_backbone::{Digest, Error, PATCH, Source};

/// A mirror of the main branch alone, which promises all of `body` and sends `sent` bytes. It counts the downloads.
fn serve(body: Vec<u8>, sent: usize) -> (Option<String>, Arc<AtomicUsize>) {
    let (listener, downloads) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicUsize::new(0)));
    let (address, count) = (format!("http://{}/", listener.local_addr().unwrap()), Arc::clone(&downloads));
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines: Vec<_> =
                BufReader::new(&stream).lines().map(Result::unwrap).take_while(|it| !it.is_empty()).collect();
            let is_known = lines[0].starts_with("GET /facebook/dinov2-small/resolve/main/model.safetensors ");
            count.fetch_add(is_known.into(), Ordering::SeqCst);
            let (status, body) = if is_known { (200, &body[..]) } else { (404, &[][..]) };
            let _ = write!(stream, "HTTP/1.1 {status} \r\nconnection: close\r\ncontent-length: {}\r\n\r\n", body.len());
            let _ = stream.write_all(&body[..sent.min(body.len())]);
        }
    });
    (Some(address), downloads)
}

fn source(cache: &Path, endpoint: Option<String>) -> Source {
    let mut source = Source::from_env().unwrap();
    (source.digest, source.local) = (Digest::of(&tiny::weights(1)), None);
    (source.cache, source.endpoint) = (cache.to_owned(), endpoint);
    source
}

fn tokens(source: &Source) -> Result<Vec<f32>, Error> {
    Ok(source.load(&|_, _| true)?.tokens(&[[200, 30, 90]; 2 * PATCH * PATCH], 2))
}

fn files(cache: &Path, folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(cache.join("models--facebook--dinov2-small").join(folder));
    entries.into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn first_uses_at_once_share_one_download_and_later_ones_need_no_network() {
    let (cache, (endpoint, downloads)) = (tempfile::tempdir().unwrap(), serve(tiny::weights(1), usize::MAX));
    let (online, reached) = (source(cache.path(), endpoint), AtomicU64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| online.load(&|done, _| (reached.store(done, Ordering::SeqCst), true).1).unwrap());
        }
    });
    assert_eq!((downloads.load(Ordering::SeqCst), reached.into_inner()), (1, tiny::weights(1).len() as u64));
    assert_eq!(tokens(&source(cache.path(), None)).unwrap().len(), 3 * 128);
    // These are not the official weights, so other programs must not find them.
    assert!(files(cache.path(), "snapshots").iter().all(|revision| revision.read_dir().unwrap().count() == 0));
}

#[test]
fn a_broken_wrong_or_stopped_download_leaves_nothing_and_the_next_one_works() {
    let cache = tempfile::tempdir().unwrap();
    let failures = [
        (serve(tiny::weights(1), 1000).0, true, "download failed"),
        (serve(tiny::weights(2), usize::MAX).0, true, "SHA-256"),
        (serve(tiny::weights(1), usize::MAX).0, false, "stopped"),
        (None, true, "HF_HUB_OFFLINE"),
    ];
    for (endpoint, proceed, cause) in failures {
        let error = source(cache.path(), endpoint).load(&|_, _| proceed).unwrap_err().to_string();
        for words in [cause, "facebook/dinov2-small", "huggingface.co", "TURNSIGHT_BACKBONE"] {
            assert!(error.contains(words), "{error}");
        }
        assert!(files(cache.path(), "blobs").is_empty());
    }
    tokens(&source(cache.path(), serve(tiny::weights(1), usize::MAX).0)).unwrap();
}

#[test]
fn damage_in_the_cache_is_mended() {
    let (cache, (endpoint, downloads)) = (tempfile::tempdir().unwrap(), serve(tiny::weights(1), usize::MAX));
    let online = source(cache.path(), endpoint);
    let (right, rounded) = (tokens(&online).unwrap(), files(cache.path(), "turnsight").remove(0));
    let whole = std::fs::read(&rounded).unwrap();
    std::fs::write(&rounded, [&whole[..5000], &[7; 99], &whole[5099..]].concat()).unwrap();
    assert!(tokens(&online).unwrap() == right && std::fs::read(&rounded).unwrap() == whole);
    std::fs::write(online.file().unwrap(), "half").unwrap();
    assert!(matches!(tokens(&source(cache.path(), None)), Err(Error::WrongFile(..))));
    assert!(tokens(&online).unwrap() == right && downloads.load(Ordering::SeqCst) == 2);
}

#[test]
fn a_named_folder_is_checked_and_never_replaced_by_a_download() {
    let (folder, (endpoint, downloads)) = (tempfile::tempdir().unwrap(), serve(tiny::weights(1), usize::MAX));
    let (mut named, file) = (source(&folder.path().join("cache"), endpoint), folder.path().join("model.safetensors"));
    named.local = Some(folder.path().to_owned());
    assert!(tokens(&named).unwrap_err().to_string().contains("has no model.safetensors"));
    std::fs::write(&file, tiny::weights(1)).unwrap();
    tokens(&named).unwrap();
    std::fs::write(&file, "a page that says: not found").unwrap();
    assert!(matches!(tokens(&named), Err(Error::WrongFile(path, cause)) if path == file && cause.contains("SHA-256")));
    named.digest = Digest::of(b"a page that says: not found");
    assert!(tokens(&named).unwrap_err().to_string().contains("no safetensors file"));
    assert_eq!(downloads.load(Ordering::SeqCst), 0);
}
