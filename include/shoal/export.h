/* Linkage of the public names. */
#ifndef SHOAL_EXPORT_H
#define SHOAL_EXPORT_H

#define SHOAL_API __attribute__((visibility("default")))

#ifdef __cplusplus
#define SHOAL_BEGIN_DECLARATIONS extern "C" {
#define SHOAL_END_DECLARATIONS }
#else
#define SHOAL_BEGIN_DECLARATIONS
#define SHOAL_END_DECLARATIONS
#endif

#endif
