using ScottPlot;
using SkiaSharp;

namespace VcQueue.Lab;

/// <summary>
/// On a machine with no fonts ScottPlot draws no text and says nothing. So the plots use DejaVu Sans from this assembly,
/// whatever is asked for, and look the same everywhere.
/// </summary>
internal sealed class BundledFont : IFontResolver
{
    private const string Name = "VcQueue Sans";

    private readonly SKTypeface _typeface = SKTypeface.FromStream(typeof(BundledFont).Assembly.GetManifestResourceStream("DejaVuSans.ttf"));

    static BundledFont()
    {
        Fonts.FontResolvers.Insert(0, new BundledFont());
        Fonts.Default = Name;
    }

    public static Plot NewPlot() => new();

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) => _typeface;

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => _typeface;
}
