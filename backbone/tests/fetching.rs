//! Downloads from a server on loopback that the tests start.

#[path = "support/tiny.rs"]
mod tiny;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use turnsight_backbone::{Backbone, Digest, Dinov2, Error, MobileNet, Pretrained, Prompt, Sam, Source};

/// The heads of the requests that got the weights, in lower case.
type Requests = Arc<Mutex<Vec<String>>>;

/// A mirror of the main branch alone, which promises all of `body` that is asked for, and sends `sent` bytes of that.
fn serve(body: Vec<u8>, sent: usize) -> (Option<String>, Requests) {
    let (listener, downloads) = (TcpListener::bind("127.0.0.1:0").unwrap(), Requests::default());
    let (address, requests) = (format!("http://{}/", listener.local_addr().unwrap()), Arc::clone(&downloads));
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map(Result::unwrap).take_while(|it| !it.is_empty());
            let lines: Vec<_> = lines.map(|line| line.to_lowercase()).collect();
            let is_known = lines[0].starts_with("get /facebook/dinov2-small/resolve/main/model.safetensors ");
            requests.lock().unwrap().extend(is_known.then(|| lines.join("\n")));
            let start = lines.iter().find_map(|it| it.strip_prefix("range: bytes=")?.strip_suffix('-')?.parse().ok());
            let (status, body) = match start {
                _ if !is_known => (404, &[][..]),
                Some(start) => (206, &body[start..]),
                None => (200, &body[..]),
            };
            let _ = write!(stream, "HTTP/1.1 {status} \r\nconnection: close\r\ncontent-length: {}\r\n\r\n", body.len());
            let _ = stream.write_all(&body[..sent.min(body.len())]);
        }
    });
    (Some(address), downloads)
}

fn source(cache: &Path, endpoint: Option<String>) -> Source {
    let mut source = Source::from_env(Dinov2::PUBLISHED).unwrap();
    (source.digest, source.local) = (Digest::of(&tiny::dinov2(1)), None);
    (source.cache, source.endpoint) = (cache.to_owned(), endpoint);
    source
}

fn tokens(source: &Source) -> Result<Vec<f32>, Error> {
    Ok(source.load::<Dinov2>(&|_, _| true)?.maps(&[[200, 30, 90]; 28 * 14], 28).swap_remove(0).values)
}

fn files(cache: &Path, folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(cache.join("models--facebook--dinov2-small").join(folder));
    entries.into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn first_uses_at_once_share_one_download_and_later_ones_need_no_network() {
    let (cache, (endpoint, downloads)) = (tempfile::tempdir().unwrap(), serve(tiny::dinov2(1), usize::MAX));
    let (online, reached) = (source(cache.path(), endpoint), AtomicU64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                online
                    .load::<Dinov2>(&|done, _| {
                        reached.fetch_max(done, Ordering::SeqCst);
                        true
                    })
                    .unwrap()
            });
        }
    });
    assert_eq!((downloads.lock().unwrap().len(), reached.into_inner()), (1, tiny::dinov2(1).len() as u64));
    assert_eq!(tokens(&source(cache.path(), None)).unwrap().len(), 2 * 128);
    // These are not the official weights, so other programs must not find them.
    assert!(files(cache.path(), "snapshots").is_empty() && files(cache.path(), "refs").is_empty());
}

#[test]
fn a_wrong_or_forbidden_download_leaves_nothing() {
    let cache = tempfile::tempdir().unwrap();
    for (endpoint, cause) in [(serve(tiny::dinov2(2), usize::MAX).0, "SHA-256"), (None, "HF_HUB_OFFLINE")] {
        let error = tokens(&source(cache.path(), endpoint)).unwrap_err().to_string();
        for words in [cause, "facebook/dinov2-small", "huggingface.co", "TURNSIGHT_BACKBONE"] {
            assert!(error.contains(words), "{error}");
        }
        assert!(files(cache.path(), "blobs").is_empty());
    }
}

#[test]
fn a_cut_or_stopped_download_is_taken_up_where_it_ended() {
    let (cache, weights) = (tempfile::tempdir().unwrap(), tiny::dinov2(1));
    let error = tokens(&source(cache.path(), serve(weights.clone(), 1000).0)).unwrap_err();
    assert!(error.to_string().contains("download failed"), "{error}");
    let (endpoint, requests) = serve(weights.clone(), 300_000);
    let mut patchy = source(cache.path(), endpoint);
    patchy.token = Some("secret".into());
    assert!(matches!(patchy.load::<Dinov2>(&|_, _| false), Err(Error::Stopped(_))));
    tokens(&patchy).unwrap();
    let requests = requests.lock().unwrap();
    assert_eq!(requests.len(), 1 + (weights.len() - 1000).div_ceil(300_000));
    assert!(requests[1].contains("range: bytes=1000-") && requests[2].contains("range: bytes=301000-"));
    assert!(
        requests.iter().all(|it| it.contains("authorization: bearer secret"))
            && !format!("{patchy:?}").contains("secret")
    );
    assert_eq!(files(cache.path(), "blobs"), [patchy.file().unwrap()]);
}

#[test]
fn the_start_of_another_file_is_thrown_away() {
    let cache = tempfile::tempdir().unwrap();
    tokens(&source(cache.path(), serve(tiny::dinov2(2), 50_000).0)).unwrap_err();
    tokens(&source(cache.path(), serve(tiny::dinov2(1), usize::MAX).0)).unwrap();
}

#[test]
fn one_networks_weights_are_not_taken_for_anothers() {
    let folder = tempfile::tempdir().unwrap();
    let load = |weights: Vec<u8>| {
        let mut source = Source::from_env(MobileNet::PUBLISHED).unwrap();
        (source.cache, source.local) = (folder.path().join("cache"), Some(folder.path().to_owned()));
        source.digest = Digest::of(&weights);
        std::fs::write(folder.path().join("model.safetensors"), weights).unwrap();
        source.load::<MobileNet>(&|_, _| true)
    };
    assert!(load(tiny::dinov2(1)).unwrap_err().to_string().contains("bn1.bias is missing"));
    let maps = load(tiny::mobilenet(1)).unwrap().maps(&[[9, 99, 199]; 64 * 32], 64);
    assert!(maps.iter().map(|map| [map.columns, map.rows()]).eq([[8, 4], [4, 2], [4, 2]]));
}

#[test]
fn sam_answers_alike_from_its_file_and_from_the_copy_that_is_kept() {
    let (folder, weights) = (tempfile::tempdir().unwrap(), tiny::sam(1));
    let mut source = Source::from_env(Sam::PUBLISHED).unwrap();
    (source.cache, source.local) = (folder.path().join("cache"), Some(folder.path().to_owned()));
    source.digest = Digest::of(&weights);
    std::fs::write(folder.path().join("model.safetensors"), weights).unwrap();
    let masks =
        || source.load::<Sam>(&|_, _| true).unwrap().look(&[[9, 99, 199]; 96 * 96]).masks(Prompt::Point([0.5; 2]));
    let first = masks();
    assert!(first.len() == 4 && first.iter().all(|mask| mask.odds.len() == 24 * 24 && mask.trust > 0.0));
    assert_eq!(masks(), first);
}

#[test]
fn damage_in_the_cache_is_mended() {
    let (cache, (endpoint, downloads)) = (tempfile::tempdir().unwrap(), serve(tiny::dinov2(1), usize::MAX));
    let online = source(cache.path(), endpoint);
    let (right, rounded) = (tokens(&online).unwrap(), files(cache.path(), "turnsight").remove(0));
    let whole = std::fs::read(&rounded).unwrap();
    std::fs::write(&rounded, [&whole[..5000], &[7; 99], &whole[5099..]].concat()).unwrap();
    assert!(tokens(&online).unwrap() == right && std::fs::read(&rounded).unwrap() == whole);
    std::fs::write(online.file().unwrap(), "half").unwrap();
    assert!(matches!(tokens(&source(cache.path(), None)), Err(Error::WrongFile(..))));
    assert!(tokens(&online).unwrap() == right && downloads.lock().unwrap().len() == 2);
}

#[test]
fn a_named_folder_is_checked_and_never_replaced_by_a_download() {
    let (folder, (endpoint, downloads)) = (tempfile::tempdir().unwrap(), serve(tiny::dinov2(1), usize::MAX));
    let (mut named, file) = (source(&folder.path().join("cache"), endpoint), folder.path().join("model.safetensors"));
    named.local = Some(folder.path().to_owned());
    assert!(tokens(&named).unwrap_err().to_string().contains("has no model.safetensors"));
    std::fs::write(&file, tiny::dinov2(1)).unwrap();
    tokens(&named).unwrap();
    std::fs::write(&file, "a page that says: not found").unwrap();
    assert!(
        matches!(tokens(&named), Err(Error::WrongFile(_, path, cause)) if path == file && cause.contains("SHA-256"))
    );
    named.digest = Digest::of(b"a page that says: not found");
    assert!(tokens(&named).unwrap_err().to_string().contains("no safetensors file"));
    assert_eq!(downloads.lock().unwrap().len(), 0);
}
