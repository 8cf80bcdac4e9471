//! Whether this is a virtual machine, and whose.

use crate::sysfs::{Sysfs, field};

const CLOCKS: &str = "sys/devices/system/clocksource/clocksource0/available_clocksource";

/// What the firmware's vendor and product contain, and the hypervisor that this means.
const FIRMWARE_SIGNS: [(&str, &str); 9] = [
    ("KVM", "KVM"),
    ("QEMU", "QEMU"),
    ("Amazon EC2", "Amazon EC2"),
    ("Google Compute Engine", "Google Compute Engine"),
    ("Microsoft Corporation Virtual Machine", "Hyper-V"),
    ("VMware", "VMware"),
    ("VirtualBox", "VirtualBox"),
    ("Parallels", "Parallels"),
    ("Apple Virtualization", "Apple Virtualization"),
];

pub(crate) fn is_wsl(sysfs: &Sysfs) -> bool {
    let kernel = sysfs.read("proc/sys/kernel/osrelease");
    kernel.is_some_and(|kernel| kernel.contains("microsoft"))
}

pub(super) fn hypervisor(sysfs: &Sysfs, cpuinfo: &str) -> Option<String> {
    let clocks = sysfs.read(CLOCKS).unwrap_or_default();
    let flags = field(cpuinfo, "flags").unwrap_or_default();
    let name = if is_wsl(sysfs) {
        "WSL2"
    } else if clocks.contains("kvm") {
        "KVM"
    } else if clocks.contains("hyperv") {
        "Hyper-V"
    } else if sysfs.exists("sys/hypervisor/type") {
        "Xen"
    } else if let Some(name) = named_by_firmware(sysfs) {
        name
    } else if flags.split(' ').any(|flag| flag == "hypervisor") {
        "unnamed"
    } else {
        return None;
    };
    Some(name.into())
}

/// On arm64 neither a flag nor a clock shows a virtual machine.
fn named_by_firmware(sysfs: &Sysfs) -> Option<&'static str> {
    let vendor = sysfs.read("sys/class/dmi/id/sys_vendor")?;
    let product = sysfs
        .read("sys/class/dmi/id/product_name")
        .unwrap_or_default();
    // Amazon's bare-metal machines have the same vendor.
    if product.contains(".metal") {
        return None;
    }
    let firmware = format!("{vendor} {product}");
    let sign = FIRMWARE_SIGNS
        .iter()
        .find(|(sign, _)| firmware.contains(sign));
    sign.map(|(_, name)| *name)
}

#[test]
fn the_firmware_tells_an_arm64_virtual_machine_from_bare_metal() {
    for (vendor, product, expected) in [
        ("Amazon EC2", "c7g.large", Some("Amazon EC2")),
        ("Amazon EC2", "c7g.metal", None),
        ("Microsoft Corporation", "Virtual Machine", Some("Hyper-V")),
        ("Microsoft Corporation", "Surface Pro", None),
    ] {
        let (_folder, sysfs) = Sysfs::fixture(&[
            ("sys/class/dmi/id/sys_vendor", vendor),
            ("sys/class/dmi/id/product_name", product),
        ]);
        assert_eq!(hypervisor(&sysfs, "").as_deref(), expected);
    }
}
