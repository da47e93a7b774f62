//! The HTTP client for downloads and cameras. It checks every certificate, and goes through the HTTP or SOCKS proxy that
//! `ALL_PROXY`, `HTTPS_PROXY` or `HTTP_PROXY` names, unless `NO_PROXY` has the host.
//!
//! ```no_run
//! let agent = turnsight_web::agent(std::time::Duration::from_secs(10), None)?;
//! assert_eq!(agent.get("https://huggingface.co").call()?.status(), 200);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod pinned;

use std::time::Duration;

use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{ConnectProxyConnector, Connector, SocksConnector, TcpConnector};
use ureq::{Agent, Proxy};

pub use self::pinned::Pinned;

/// A proxy that is named but cannot be used must not lead to a direct connection.
fn check_proxy() -> Result<(), String> {
    for name in ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"] {
        if let Some(value) = std::env::var_os(name).filter(|value| !value.is_empty()) {
            let proxy = Proxy::new(&value.to_string_lossy());
            return proxy.map(drop).map_err(|_| format!("{name} is not the address of an HTTP or SOCKS proxy"));
        }
    }
    Ok(())
}

/// A client that gives up on a server which says nothing for `patience`. It trusts the system's certificates, or those of
/// `SSL_CERT_FILE`, or else only the pinned one. A status such as 404 is an answer, not an error.
///
/// # Errors
///
/// The cause, if a proxy's address is not valid.
pub fn agent(patience: Duration, pinned: Option<Pinned>) -> Result<Agent, String> {
    check_proxy()?;
    let roots = rustls_native_certs::load_native_certs().certs;
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::from(roots.iter().map(|root| Certificate::from_der(root).to_owned())))
        .unversioned_rustls_crypto_provider(pinned::cryptography());
    let config = Agent::config_builder()
        .tls_config(tls.build())
        .user_agent(concat!("turnsight/", env!("CARGO_PKG_VERSION")))
        .http_status_as_error(false)
        .timeout_resolve(Some(patience))
        .timeout_connect(Some(patience))
        .timeout_per_read(Some(patience))
        .build();
    let Some(pinned) = pinned else { return Ok(config.new_agent()) };
    let connector = SocksConnector::default().chain(ConnectProxyConnector::default()).chain(TcpConnector::default());
    Ok(Agent::with_parts(config, connector.chain(pinned), DefaultResolver::default()))
}
