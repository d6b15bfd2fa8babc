subdir('distributions')
