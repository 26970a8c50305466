store_dep = declare_dependency(dependencies: [formats_dep, sqlite_dep])
