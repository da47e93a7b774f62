//! What goes wrong with a camera on the network. No words of ffmpeg or of the HTTP client are passed on, since they repeat the
//! address, or parts of it, in many forms.

/// The cause in words, and whether another try might help.
#[derive(Clone, Copy, PartialEq)]
pub struct Trouble {
    pub cause: &'static str,
    pub may_pass: bool,
}

const fn passing(cause: &'static str) -> Trouble {
    Trouble { cause, may_pass: true }
}

const fn lasting(cause: &'static str) -> Trouble {
    Trouble { cause, may_pass: false }
}

pub const LOST: Trouble = passing("the connection was lost");
pub const STALLED: Trouble = passing("no frames are coming");
pub const UNCHECKED: Trouble = lasting(
    "the certificates of an HLS stream's parts cannot be checked, so it is not read with a password or --certificate",
);
const WRONG_PASSWORD: Trouble = lasting("the camera refuses the user name or the password");
const FORBIDDEN: Trouble = lasting("the camera refuses this user");
const NO_STREAM: Trouble = passing("the camera has no stream at this path");
const REFUSED: Trouble = passing("the connection was refused");
const NO_HOST: Trouble = passing("the host was not found");
const BAD_ADDRESS: Trouble = lasting("the address is not valid; write signs in a password as %2F, %23 and %3F");
const FAULT: Trouble = passing("the camera answers with an error");
const UNTRUSTED: Trouble = lasting(
    "its certificate is not trusted, so nothing was sent; if it is the camera's own, give it with --certificate",
);

impl Trouble {
    pub fn in_words_of_ffmpeg(said: &str) -> Self {
        let causes = [
            ("Unauthorized", WRONG_PASSWORD),
            ("Forbidden", FORBIDDEN),
            ("Not Found", NO_STREAM),
            ("Connection refused", REFUSED),
            ("resolve hostname", NO_HOST),
            ("Port missing", BAD_ADDRESS),
            ("unknown keyword 'option'", lasting("this needs ffmpeg 5 or later")),
            ("whitelist", lasting("it is not a kind of stream that is read")),
            ("Invalid data", passing("it sends no video")),
            ("Server returned", FAULT),
        ];
        causes.into_iter().find(|it| said.contains(it.0)).map_or(LOST, |it| it.1)
    }

    pub fn of_status(status: u16) -> Self {
        match status {
            401 => WRONG_PASSWORD,
            403 => FORBIDDEN,
            404 => NO_STREAM,
            _ => FAULT,
        }
    }
}

impl From<ureq::Error> for Trouble {
    fn from(error: ureq::Error) -> Self {
        match error {
            ureq::Error::Timeout(_) => STALLED,
            ureq::Error::HostNotFound => NO_HOST,
            ureq::Error::BadUri(_) | ureq::Error::Http(_) => BAD_ADDRESS,
            ureq::Error::Io(cause) if cause.kind() == std::io::ErrorKind::ConnectionRefused => REFUSED,
            other if other.to_string().contains("lookup address") => NO_HOST,
            other if other.to_string().contains("certificate") => UNTRUSTED,
            _ => LOST,
        }
    }
}
