//! Compiling a kernel with RADV as wgpu would, and reading `VK_KHR_pipeline_executable_properties`.

use std::collections::BTreeMap;
use std::ffi::CString;

use ash::khr::pipeline_executable_properties as executable;
use ash::vk;
use marume_hardware::{Result, Variant};
use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::{AddressSpace, ImageClass, TypeInner};

/// What the compiler reports of one kernel.
pub struct Statistics {
    /// Vector registers, of which each lane has its own.
    pub vgprs: u64,
    pub spilled_vgprs: u64,
    /// Scalar registers, which a wave shares.
    pub sgprs: u64,
    pub spilled_sgprs: u64,
    /// Memory for a wave's spills and for its arrays with computed indices.
    pub scratch_bytes: u64,
    /// Occupancy: the waves that fit on one SIMD.
    pub waves: u64,
    pub instructions: u64,
}

/// A device that can compile but not submit. It lasts as long as the process, as do its pipelines.
pub struct Compiler {
    /// The chip and the driver's version.
    pub name: String,
    device: ash::Device,
    executable: executable::Device,
    _loader: ash::Entry,
}

impl Compiler {
    pub fn open() -> Result<Self> {
        // SAFETY: every structure passed below outlives its call, and the loader is kept.
        unsafe {
            let loader = ash::Entry::load()?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let wanted = vk::InstanceCreateInfo::default().application_info(&application);
            let instance = loader.create_instance(&wanted, None)?;
            let mut adapters = instance.enumerate_physical_devices()?.into_iter();
            let (adapter, name) = adapters
                .find_map(|adapter| Some((adapter, radv_name(&instance, adapter)?)))
                .ok_or(
                    "RADV has no device: install mesa-vulkan-drivers and set RADV_FORCE_FAMILY",
                )?;

            // wgpu turns on these bounds checks, and they cost registers.
            let features = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
            let mut robustness = vk::PhysicalDeviceRobustness2FeaturesEXT::default()
                .robust_buffer_access2(true)
                .robust_image_access2(true);
            let mut core = vk::PhysicalDeviceVulkan13Features::default()
                .shader_zero_initialize_workgroup_memory(true);
            let mut statistics =
                vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
                    .pipeline_executable_info(true);
            let extensions = [executable::NAME, ash::ext::robustness2::NAME].map(|e| e.as_ptr());
            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let wanted = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .enabled_features(&features)
                .push_next(&mut robustness)
                .push_next(&mut core)
                .push_next(&mut statistics);
            let device = instance.create_device(adapter, &wanted, None)?;
            Ok(Self {
                name,
                executable: executable::Device::new(&instance, &device),
                device,
                _loader: loader,
            })
        }
    }

    pub fn statistics(&self, variant: &Variant) -> Result<Statistics> {
        let which = vk::PipelineExecutableInfoKHR::default().pipeline(self.compile(variant)?);
        // SAFETY: the pipeline is this device's, and captured its statistics.
        let reported = unsafe { self.executable.get_pipeline_executable_statistics(&which)? };
        let get = |name: &str| {
            let found = reported.iter().find(|statistic| {
                statistic.format == vk::PipelineExecutableStatisticFormatKHR::UINT64
                    && statistic
                        .name_as_c_str()
                        .is_ok_and(|n| n.to_bytes() == name.as_bytes())
            });
            // SAFETY: the format says which member of the union is set.
            let value = found.map(|statistic| unsafe { statistic.value.u64 });
            value.ok_or(format!("the driver does not report \"{name}\""))
        };
        Ok(Statistics {
            vgprs: get("VGPRs")?,
            spilled_vgprs: get("Spilled VGPRs")?,
            sgprs: get("SGPRs")?,
            spilled_sgprs: get("Spilled SGPRs")?,
            scratch_bytes: get("Scratch size")?,
            waves: get("Subgroups per SIMD")?,
            instructions: get("Instructions")?,
        })
    }

    fn compile(&self, variant: &Variant) -> Result<vk::Pipeline> {
        let code = spirv(variant)?;
        let entry = CString::new(variant.entry_point().name.as_str())?;
        let device = &self.device;
        // SAFETY: naga validated the code, and the layout is read from the same module.
        unsafe {
            let mut sets = Vec::new();
            for bindings in descriptor_sets(&variant.module)? {
                let set = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
                sets.push(device.create_descriptor_set_layout(&set, None)?);
            }
            let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
            let module = vk::ShaderModuleCreateInfo::default().code(&code);
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(device.create_shader_module(&module, None)?)
                .name(&entry);
            let pipeline = vk::ComputePipelineCreateInfo::default()
                .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
                .stage(stage)
                .layout(device.create_pipeline_layout(&layout, None)?);
            let made =
                device.create_compute_pipelines(vk::PipelineCache::null(), &[pipeline], None);
            Ok(made.map_err(|(_, error)| error)?[0])
        }
    }
}

/// Nothing if the adapter is another driver's.
fn radv_name(instance: &ash::Instance, adapter: vk::PhysicalDevice) -> Option<String> {
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
    // SAFETY: the adapter is this instance's.
    unsafe { instance.get_physical_device_properties2(adapter, &mut all) };
    let chip = all
        .properties
        .device_name_as_c_str()
        .ok()?
        .to_string_lossy()
        .into_owned();
    let version = driver.driver_info_as_c_str().ok()?.to_string_lossy();
    (driver.driver_id == vk::DriverId::MESA_RADV).then(|| format!("{chip}, {version}"))
}

/// With the options of wgpu's Vulkan back end, on a device that checks its own bounds.
fn spirv(variant: &Variant) -> Result<Vec<u32>> {
    let options = spv::Options {
        lang_version: (1, 6),
        flags: spv::WriterFlags::empty(),
        bounds_check_policies: BoundsCheckPolicies {
            index: BoundsCheckPolicy::Restrict,
            buffer: BoundsCheckPolicy::Unchecked,
            image_load: BoundsCheckPolicy::Unchecked,
            binding_array: BoundsCheckPolicy::Unchecked,
        },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::Native,
        force_loop_bounding: true,
        ..Default::default()
    };
    Ok(spv::write_vec(
        &variant.module,
        &variant.info,
        &options,
        None,
    )?)
}

/// The bindings of each `@group`, up to the last that is used.
fn descriptor_sets(
    module: &naga::Module,
) -> Result<Vec<Vec<vk::DescriptorSetLayoutBinding<'static>>>> {
    use vk::DescriptorType as Kind;
    let mut kinds = BTreeMap::new();
    for (_, global) in module.global_variables.iter() {
        let Some(place) = global.binding else {
            continue;
        };
        let kind = match (global.space, &module.types[global.ty].inner) {
            (AddressSpace::Uniform, _) => Kind::UNIFORM_BUFFER,
            (AddressSpace::Storage { .. }, _) => Kind::STORAGE_BUFFER,
            (
                _,
                TypeInner::Image {
                    class: ImageClass::Storage { .. },
                    ..
                },
            ) => Kind::STORAGE_IMAGE,
            (_, TypeInner::Image { .. }) => Kind::SAMPLED_IMAGE,
            (_, TypeInner::Sampler { .. }) => Kind::SAMPLER,
            (_, other) => return Err(format!("{other:?} is no binding of core WebGPU").into()),
        };
        kinds.insert((place.group as usize, place.binding), kind);
    }
    let mut sets = vec![Vec::new(); kinds.keys().last().map_or(0, |(group, _)| group + 1)];
    for ((group, binding), kind) in kinds {
        let binding = vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(kind)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::COMPUTE);
        sets[group].push(binding);
    }
    Ok(sets)
}
