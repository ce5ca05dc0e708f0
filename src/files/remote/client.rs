//! Sends the requests for one URL: on kept connections, through proxies, and along redirects.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ureq::http::{Response, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy, ProxyProtocol};

use super::address::Address;
use super::fault::Fault;
use super::proxies::Proxies;
use crate::support::error::{Error, Result};
use crate::support::options::Options;
use crate::support::url::without_secrets;

/// The longest wait for a connection, for the head of a reply, and for each part of its body.
const TIME_OUT: Duration = Duration::from_secs(30);
const MAX_REDIRECTS: usize = 10;
/// A redirect's body is read up to this length, so that its connection can be used again.
const MAX_REDIRECT_BODY: u64 = 16 << 10;
/// Enough for each of several threads to keep its own.
const KEPT_CONNECTIONS: usize = 16;

/// The way to one file on a server. Threads may share it.
pub struct Client {
    /// The URL as messages may show it.
    pub name: PathBuf,
    pub options: Options,
    pub time_out: Duration,
    pub proxies: Proxies,
    /// What the user named.
    address: Address,
    state: Mutex<State>,
}

/// What is kept between requests.
#[derive(Default)]
struct State {
    /// The process that the connections of `agents` belong to.
    process: u32,
    /// A pool of connections for each way out: whether it is HTTPS, and through which proxy.
    agents: HashMap<(bool, Option<String>), Agent>,
    /// Where the redirects led last time.
    redirected: Option<Address>,
}

impl Client {
    /// Sends nothing yet.
    pub fn new(url: &Path, options: &Options) -> Result<Self> {
        let address = Address::parse(url.as_os_str().as_encoded_bytes())
            .ok_or_else(|| Error::Invalid("this is no valid URL".into()))?;
        Ok(Self {
            name: without_secrets(url).into_owned(),
            options: options.clone(),
            time_out: TIME_OUT,
            proxies: Proxies::from_environment(),
            address,
            state: Mutex::default(),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks for the file, with `range` as the header of that name. Any status counts as a reply.
    pub fn get(&self, range: Option<&str>) -> Result<Response<Body>, Fault> {
        let redirected = self.state().redirected.clone();
        if let Some(address) = redirected {
            // Many sites redirect to a signed URL that soon expires. Then they are asked again.
            match self.send(&address, range) {
                Ok(reply) if reply.status().is_success() => return Ok(reply),
                _ => self.state().redirected = None,
            }
        }
        self.follow_redirects(range)
    }

    fn follow_redirects(&self, range: Option<&str>) -> Result<Response<Body>, Fault> {
        let mut address = self.address.clone();
        for redirects in 0..=MAX_REDIRECTS {
            let mut reply = self.send(&address, range)?;
            let is_redirect = matches!(reply.status().as_u16(), 301..=303 | 307 | 308);
            let Some(location) = reply.headers().get(header::LOCATION).filter(|_| is_redirect)
            else {
                if redirects > 0 && reply.status().is_success() {
                    self.state().redirected = Some(address);
                }
                return Ok(reply);
            };
            let next = address.redirected(location.as_bytes());
            let next =
                next.ok_or_else(|| Fault::lasting("the server redirects to no valid URL"))?;
            if address.is_https() && !next.is_https() {
                return Err(Fault::lasting("the server redirects from HTTPS to plain HTTP"));
            }
            let _ = io::copy(
                &mut reply.body_mut().as_reader().take(MAX_REDIRECT_BODY),
                &mut io::sink(),
            );
            address = next;
        }
        Err(Fault::lasting(format!("the server redirects more than {MAX_REDIRECTS} times")))
    }

    fn send(&self, address: &Address, range: Option<&str>) -> Result<Response<Body>, Fault> {
        let cancelled = |error: Error| Fault { error: error.into_io(), retry_after: None };
        self.options.check_cancelled().map_err(cancelled)?;
        // Offsets count in the file itself, so the server may not pack it on the way.
        let mut request =
            self.agent(address)?.get(&address.uri).header(header::ACCEPT_ENCODING, "identity");
        if let Some(range) = range {
            request = request.header(header::RANGE, range);
        }
        if let Some(authorization) = &address.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        let has_proxy = self.proxies.choose(address).is_some();
        request.call().map_err(|error| match has_proxy {
            true => Fault::from(error).through_proxy(),
            false => error.into(),
        })
    }

    fn agent(&self, address: &Address) -> Result<Agent, Fault> {
        let proxy = self.proxies.choose(address);
        let way = (address.is_https(), proxy.map(String::from));
        let mut state = self.state();
        if state.process != std::process::id() {
            // A forked process shares its parent's sockets, on which their replies would mix.
            state.process = std::process::id();
            state.agents.clear();
        }
        if let Some(agent) = state.agents.get(&way) {
            return Ok(agent.clone());
        }
        drop(state);
        let agent = self.new_agent(address.is_https(), proxy)?;
        Ok(self.state().agents.entry(way).or_insert(agent).clone())
    }

    fn new_agent(&self, is_https: bool, proxy: Option<&str>) -> Result<Agent, Fault> {
        let proxy = proxy.map(Proxy::new).transpose();
        let proxy = proxy.map_err(|_| Fault::lasting("the proxy's variable holds no valid URL"))?;
        let is_proxy_https = proxy.as_ref().map(Proxy::protocol) == Some(ProxyProtocol::Https);
        let authorities = if is_https || is_proxy_https { authorities()? } else { Vec::new() };
        // rustls deprecates ring for its lack of post-quantum key exchange. Its other provider,
        // aws-lc, has that, but takes much longer to build.
        #[allow(deprecated)]
        let ciphers = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(ciphers))
            .root_certs(RootCerts::new_with_certs(&authorities));
        let time_out = Some(self.time_out);
        let config = Agent::config_builder()
            .user_agent(concat!("ssszip/", env!("CARGO_PKG_VERSION")))
            .proxy(proxy)
            .tls_config(tls.build())
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(KEPT_CONNECTIONS)
            .max_idle_connections_per_host(KEPT_CONNECTIONS)
            .timeout_connect(time_out)
            .timeout_recv_response(time_out)
            .timeout_per_read(time_out)
            .timeout_per_write(time_out);
        Ok(config.build().new_agent())
    }
}

/// The certificates to trust: those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, or else the system's.
fn authorities() -> Result<Vec<Certificate<'static>>, Fault> {
    let found = rustls_native_certs::load_native_certs();
    if found.certs.is_empty() {
        let cause = found.errors.first().map(|error| format!(" ({error})")).unwrap_or_default();
        return Err(Fault::lasting(format!(
            "found no certificates to trust{cause}: SSL_CERT_FILE can name a file of them"
        )));
    }
    Ok(found.certs.iter().map(|der| Certificate::from_der(der).to_owned()).collect())
}
