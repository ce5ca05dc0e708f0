//! Nothing is lost to damage, to a crash, to another command or to an unhelpful machine.

#[cfg(feature = "cli")]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod crashes;
mod damage;
#[cfg(feature = "cli")]
mod failures;
#[cfg(feature = "cli")]
mod locks;
#[cfg(feature = "cli")]
mod machine;
#[cfg(feature = "cli")]
mod outputs;
