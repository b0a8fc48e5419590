//! STEP and IGES export.
