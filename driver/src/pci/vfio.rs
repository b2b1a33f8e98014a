//! Maps BAR 0 through VFIO, as the kernel's `Documentation/driver-api/vfio.rst` lays out:
//! container, group, IOMMU model, device, region. The card does no DMA, so none is mapped.

use crate::{Error, Mmio, Result};
use std::error::Error as _;
use std::io;
use std::path::Path;
use std::sync::Arc;
use vfio_ioctls::{VfioContainer, VfioDevice, VfioError};

// From `linux/vfio.h`.
const BAR0_REGION: u32 = 0;
const REGION_CAN_BE_MAPPED: u32 = 1 << 2;

pub(super) fn map(function: &Path) -> Result<Mmio> {
    let container = VfioContainer::new(None).map_err(explain)?;
    let device = VfioDevice::new(function, Arc::new(container), true).map_err(explain)?;
    if device.get_region_flags(BAR0_REGION) & REGION_CAN_BE_MAPPED == 0 {
        return Err(Error::Vfio("BAR 0 cannot be mapped".into()));
    }
    let offset = device.get_region_offset(BAR0_REGION);
    Mmio::map(device, offset).map_err(|error| Error::Vfio(error.to_string()))
}

fn explain(error: VfioError) -> Error {
    match error {
        VfioError::OpenGroup(source, path) => Error::io(path, source),
        other => match other.source().and_then(|source| source.downcast_ref::<io::Error>()) {
            Some(source) if source.kind() == io::ErrorKind::PermissionDenied => {
                Error::Permission("/dev/vfio".into())
            }
            _ => Error::Vfio(other.to_string()),
        },
    }
}
